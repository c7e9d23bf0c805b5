"""Only what a build wrote is its own to replace, remove or share."""

import pytest
from harness import write

MINE = "/* mine */\n"
EDITED = ["include/bell.h", "include/pkgconf/bell.h", "include/pkgconf/ecos.mak", "lib/target.ld"]
FILES = {"src/bell.c": "#include <bell.h>\n", "include/bell.h": "int bell;\n"}
BODY = "compile bell.c\ncdl_option RINGS { flavor data; default_value 1 }"


def edit(board, *names):
    for name in names:
        with open(board.install / name, "a") as file:
            file.write(MINE)


def is_edited(board, name):
    return MINE in (board.install / name).read_text()


def saved(board):
    files = (board.work.directory / ".cdlkit/saved").glob("*")
    return sorted(path.name for path in files if MINE in path.read_text())


@pytest.fixture
def bell(board):
    board.top = board.package("bell", BODY, FILES)
    board.configure()
    board.work.ecosconfig("build")
    return board


def test_edits_stay_count_and_are_named_but_not_shared(bell):
    edit(bell, *EDITED)
    assert bell.build() == ["bell.c"]
    write(bell.top / "src/bell.c", "int other;\n")
    for errors in (bell.result.stderr, bell.work.ecosconfig("build").stderr):
        assert all(f"{name}: warning: this file was edited" in errors for name in EDITED)
    assert all(is_edited(bell, name) for name in EDITED)
    bell.work.ecosconfig("build", "--builddir=fresh")
    assert not bell.work.run("grep", "-r", "mine", "fresh/install", status=1).stdout


def test_an_edit_gives_way_to_its_source_and_is_saved(bell):
    edit(bell, *EDITED)
    write(bell.top / "include/bell.h", "int gong;\n")
    write(bell.work.repository / "board/current/src/board.ld", "GROUP(libtarget.a)\n")
    bell.set(RINGS=2, CYGBLD_GLOBAL_LDFLAGS="-s")
    errors = bell.run().stderr
    assert all(
        f"{name}: warning: this file was edited by hand and has" in errors for name in EDITED
    )
    assert saved(bell) == ["bell.h", "bell.h.2", "ecos.mak", "target.ld"]
    bell.assert_equals_clean_build()


def test_an_edit_stays_if_its_step_makes_the_same_again(bell):
    edit(bell, "lib/target.ld")
    bell.work.write("ecos.site", "signature_salt again\n")
    assert "MAKE" in bell.run().stdout and is_edited(bell, "lib/target.ld")
    assert saved(bell) == []


def test_tree_restores_the_configuration_and_saves_the_edits(bell):
    edit(bell, *EDITED)
    bell.work.ecosconfig("tree")
    assert [name for name in EDITED if is_edited(bell, name)] == ["include/bell.h", "lib/target.ld"]
    assert saved(bell) == ["bell.h", "ecos.mak"]
    bell.work.ecosconfig("remove", "bell")
    bell.run()
    assert saved(bell) == ["bell.h", "bell.h.2", "ecos.mak"]


@pytest.mark.parametrize(
    ("name", "text", "is_saved"),
    [
        ("makefile", f"mine: ; echo {MINE}", True),
        ("build.ninja", MINE, True),
        ("compile_commands.json", MINE, True),
        ("makefile", f"# eCos makefile\n\n# This is a generated file - do not edit\n{MINE}", False),
    ],
)
def test_a_build_file_of_another_is_saved(board, name, text, is_saved):
    board.work.write(name, text)
    board.tool = "ninja" if name == "build.ninja" else "make"
    assert (name in board.start().stderr) == is_saved
    assert saved(board) == [name] * is_saved


def test_a_file_that_appears_during_a_step_is_left_named_and_not_shared(board):
    # The editor stands for a user who saves a file meanwhile.
    editor = f'#!/bin/sh\n[ -z "$SAVES" ] || echo mine > {board.install}/notes.txt\n'
    write(board.tools / "cp", f'{editor}exec /bin/cp "$@"\n').chmod(0o755)
    top = board.package("demo", "make {\n<PREFIX>/lib/out : <PACKAGE>/in\ncp $< $@\n}", {"in": "1"})
    board.configure()
    work = board.work
    assert "notes.txt: warning" in work.ecosconfig("build", env={"SAVES": "1"}).stderr
    lines = work.ecosconfig("build", "--builddir=fresh").stdout.splitlines()
    assert (
        "CACHE  install" not in lines and f"MAKE   {work.directory}/fresh/install/lib/out" in lines
    )
    assert not (work.directory / "fresh/install/notes.txt").exists()
    write(top / "in", "2")
    board.run()
    work.ecosconfig("remove", "demo")
    board.run()
    assert (board.install / "notes.txt").exists() and not (board.install / "lib/out").exists()


def test_a_step_owns_what_it_copies_into_a_directory(board):
    recipe = "mkdir -p $(PREFIX)/bin && cp $(<D)/*.txt $(PREFIX)/bin/ && touch $@"
    board.package("demo", f"make {{\nout : <PACKAGE>/a.txt\n{recipe}\n}}", {"a.txt": "a"})
    board.start()
    assert board.run().stderr == ""
    board.work.ecosconfig("remove", "demo")
    board.run()
    board.assert_equals_clean_build()


def test_a_file_that_no_build_wrote_outlives_the_package_that_would_have(board):
    board.package("bell", BODY, FILES)
    board.start()
    mine = write(board.install / "include/bell.h", MINE)
    board.work.ecosconfig("remove", "bell")
    board.run()
    assert mine.read_text() == MINE and not (board.install / "include/pkgconf/bell.h").exists()


def test_a_users_binary_in_the_place_of_a_steps_target_is_saved(board):
    board.package("demo", "make {\n<PREFIX>/rom : <PACKAGE>/in\ncp $< $@\n}", {"in": "1"})
    board.start()
    write(board.install / "rom", b"\0signed")
    assert "rom: warning" in board.run().stderr
    assert (board.work.directory / ".cdlkit/saved/rom").read_bytes() == b"\0signed"


def test_a_link_to_a_directory_is_written_through_and_stays(board):
    board.package("demo", "make {\n<PREFIX>/bin/rom : <PACKAGE>/in\ncp $< $@\n}", {"in": "1"})
    board.start()
    served = write(board.work.root / "tftp/other", MINE).parent
    (board.install / "bin").symlink_to(served)
    board.run()
    (served / "rom").unlink()
    board.run()
    assert (served / "rom").exists()
    board.work.ecosconfig("remove", "demo")
    board.run()
    assert [path.name for path in (board.install / "bin").iterdir()] == ["other"]
