"""A rebuild does all that a change calls for, and no more."""

import os
import re
import shutil

import pytest
from harness import write

OPTIONS = """
    cdl_option NUM_SPEED { flavor data; default_value 1 }
    cdl_option OPT_FAST { default_value 0 }
    cdl_option OPT_EXTRA { default_value 1; compile extra.c }
"""
HEADER = "#include <pkgconf/demo.h>\n"
SOURCES = {
    "src/user.c": HEADER + "int speed = NUM_SPEED;\n",
    "src/paster.c": HEADER + "#define GET(name) NUM_##name\nint pasted = GET(SPEED);\n",
    "src/tester.c": HEADER + "#if OPT_FAST\nint fast;\n#endif\n",
    "src/talker.c": HEADER + "#if NUM_SPEED > 100\n#error too fast\n#endif\nint talker;\n",
    "src/bystander.c": HEADER + '#include "local.h"\nint bystander = LOCAL;\n',
    "src/local.h": "#define LOCAL 1\n",
    "src/extra.c": "#include <demo.h>\nint extra = EXPORTED;\n",
    "include/demo.h": "#define EXPORTED 1\n",
}
COMPILE = "compile user.c paster.c tester.c talker.c bystander.c\n"


def built(board, *words):
    top = board.package("demo", COMPILE + OPTIONS, SOURCES)
    board.start()
    assert len(board.build("-j2", *words)) == 7
    return top


def test_an_option_recompiles_only_what_it_reaches(either):
    built(either)
    assert either.build() == []
    for speed in (2, 3):
        either.set(NUM_SPEED=speed)
        assert either.build() == ["paster.c", "user.c"]
        assert either.preprocessed() == ["paster.c", "talker.c", "user.c"]
    either.set(OPT_FAST=1)
    assert either.build() == ["tester.c"]
    assert either.build() == either.preprocessed() == []
    either.assert_equals_clean_build()
    either.set(NUM_SPEED=101)
    assert either.run(status=None).returncode != 0


@pytest.mark.parametrize(
    ("flags", "source"),
    [
        ("-g3", HEADER),
        ("-DALIAS=OPT_FAST", HEADER + "#if ALIAS\nint fast;\n#endif\n"),
        ("", HEADER + "#ifdef OPT_\\\nFAST\nint fast;\n#endif\n"),
        ("", '#include "../include/pkgconf/demo.h"\n#ifdef OPT_FAST\nint fast;\n#endif\n'),
        ("", "#include <pkgconf/mlt_x.h>\n#ifdef OPT_FAST\nint fast;\n#endif\n"),
    ],
    ids=["macros in debug information", "flag", "spliced", "climbing", "beside"],
)
def test_an_option_that_reaches_a_source_by_a_back_door(board, flags, source):
    files = {"src/a.c": source, "include/pkgconf/mlt_x.h": '#include "demo.h"\n'}
    board.package("demo", "compile a.c\ncdl_option OPT_FAST { default_value 0 }", files)
    board.start()
    board.build(f"CFLAGS={flags}")
    board.set(OPT_FAST=1)
    assert board.build(f"CFLAGS={flags}") == ["a.c"]


def test_an_idle_build_starts_no_tool(either):
    either.package("demo", COMPILE + OPTIONS, SOURCES)
    either.configure()
    either.set(CYGBLD_GLOBAL_COMMAND_PREFIX="")
    either.work.ecosconfig("tree", f"--generator={either.tool}")
    either.work.env["ASAN_OPTIONS"] = "detect_leaks=0"
    either.run()
    trace = either.work.root / "trace"
    strace = ["strace", "-f", "-o", trace, "-e", "trace=execve", "-e", "status=successful"]
    either.work.run(*strace, either.tool)
    started = re.findall(r'execve\("[^"]*/([^"/]*)"', trace.read_text())
    assert set(started[1:]) <= {"sh", "ecosconfig"}


def test_code_from_a_define_proc_counts(board):
    option = 'cdl_option CODE { no_define; define_proc { puts $cdl_header "int code;" } }'
    board.package("demo", f"compile a.c\n{option}", {"src/a.c": HEADER})
    board.start()
    board.build()
    board.set(CODE=1)
    assert board.build() == ["a.c"]


def test_files_count_by_content_not_by_time(either):
    top = built(either)
    library = (either.install / "lib/libtarget.a").stat().st_mtime_ns
    for name in SOURCES:
        os.utime(top / name)
    assert either.build() == []
    assert (either.install / "lib/libtarget.a").stat().st_mtime_ns == library
    for name in ("src/local.h", "include/demo.h"):
        os.utime(write(top / name, SOURCES[name].replace("1", "2")), (1000, 1000))
    assert either.build() == ["bystander.c", "extra.c"]


def test_a_new_file_that_hides_another_is_noticed(board):
    top = built(board)
    write(top / "src/bystander.c", "#include <local.h>\nint bystander = LOCAL;\n")
    board.build()
    write(top / "include/local.h", "#define LOCAL 2\n")
    assert board.build() == ["bystander.c"]
    own = board.work.write("demo/current/src/user.c", "int from_the_build_tree;\n")
    assert board.build() == ["user.c"]
    assert b"from_the_build_tree" in (board.install / "lib/libtarget.a").read_bytes()
    own.unlink()
    assert board.build() == ["user.c"]
    board.assert_equals_clean_build()


def test_flags_and_tools_count(either):
    either.start()
    either.build()
    either.set(CYGBLD_GLOBAL_CFLAGS="-Os $(MORE)")
    assert either.build() == ["board.c"]
    either.set(CYGBLD_GLOBAL_LDFLAGS="-s")
    assert either.build() == []
    compiler = either.tools / "spy-gcc"
    os.link(compiler, either.tools / "same-gcc")
    assert either.build() == []
    compiler.write_text(compiler.read_text() + "# upgraded\n")
    assert either.build() == ["board.c"]
    if either.tool == "make":
        assert either.build(env={"MORE": "-w"}) == ["board.c"]


def test_what_no_longer_belongs_goes_and_nothing_else(either):
    built(either)
    mine = ["install/include/mine.h", "install/lib/mine.a", "demo/current/src/mine.o"]
    for name in mine:
        either.work.write(name, "mine")
    either.set(OPT_EXTRA=0)
    assert either.build() == []
    assert "demo_extra.o" not in either.members()
    either.work.ecosconfig("remove", "demo")
    assert either.build() == []
    assert [path.name for path in (either.work.directory / "demo").rglob("*")][-1:] == ["mine.o"]
    for name in mine:
        (either.work.directory / name).unlink()
    either.assert_equals_clean_build()


def test_damaged_results_are_made_again(either):
    built(either)
    either.work.write("demo/current/src/demo_user.o", "damaged")
    either.work.write("install/lib/libtarget.a", "damaged")
    for name in ("include/demo.h", "include/pkgconf/demo.h", "lib/target.ld"):
        either.work.write(f"install/{name}", "")
    assert either.build() == ["user.c"]
    either.assert_equals_clean_build()
    records = either.work.directory / ".cdlkit/records"
    records.write_bytes(records.read_bytes()[: records.stat().st_size // 2])
    either.build()
    either.assert_equals_clean_build()
    shutil.rmtree(either.install)
    assert either.build() == []
    either.assert_equals_clean_build()


def test_a_killed_build_leaves_nothing_that_passes(either):
    built(either)
    either.set(NUM_SPEED=2)
    assert either.build_and_die("user.c")
    either.set(NUM_SPEED=1)
    assert "user.c" in either.build()
    either.assert_equals_clean_build()


def test_a_source_edited_while_it_compiles_is_compiled_again(board):
    source = board.work.repository / "board/current/src/board.c"
    editor = f'#!/bin/sh\n"$@"\necho "int later;" >> {source}\n'
    write(board.tools / "then-edit", editor).chmod(0o755)
    board.start()
    board.build("LAUNCHER=then-edit")
    assert board.build() == ["board.c"]


def test_the_tree_regenerates_itself_as_it_was_made(either):
    work = either.work
    top = either.package("demo", "requires 0", {"include/old.h": "", "src/a.c": ""})
    work.ecosconfig("--config=../my.ecc", "new", "board")
    work.ecosconfig("--config=../my.ecc", "-i", "add", "demo")
    given = ["--config=../my.ecc", "--prefix=../out", "--srcdir=../repository", "-i"]
    work.ecosconfig(*given, "tree", f"--generator={either.tool}", "--builddir=../work")
    work.env["ECOS_REPOSITORY"] = "/nowhere"
    either.build()

    (top / "include/old.h").rename(top / "include/new.h")
    either.build()
    assert sorted(os.listdir(work.root / "out/include")) == ["new.h", "pkgconf"]
    either.package("demo", "requires 0\ncompile a.c")
    assert either.build() == ["a.c"]
    shutil.copytree(top.parent, work.repository / "moved")
    database = work.repository / "ecos.db"
    database.write_text(database.read_text().replace("directory demo", "directory moved"))
    assert either.build() == ["a.c"]
    assert not (work.directory / "demo").exists()

    (work.root / "my.ecc").write_text("cdl_configuration {")
    assert either.run(status=None).returncode != 0


def test_a_copied_tree_leaves_the_first_alone(board):
    built(board)
    copy = shutil.copytree(board.work.directory, board.work.root / "copy")
    board.work.ecosconfig("remove", "demo", cwd=copy)
    board.run(cwd=copy)
    assert not (copy / "install/include/demo.h").exists()
    assert board.build() == []
    board.assert_equals_clean_build()


def test_the_generator_is_remembered_and_can_change(board):
    built(board)
    board.work.ecosconfig("--generator=ninja", "tree")
    board.work.ecosconfig("tree")
    assert not list(board.work.directory.rglob("makefile"))
    assert "ninja_required_version = 1.9\n" in board.work.read("build.ninja")
    board.tool = "ninja"
    assert board.build() == []
    board.work.ecosconfig("--generator=make", "tree")
    assert not (board.work.directory / "build.ninja").exists()


def test_a_tree_without_its_plan_says_what_to_do(board):
    board.start()
    board.work.write(".cdlkit/plan", "cdlkit plan 999\n")
    assert "run `ecosconfig tree` again" in board.run(status=2).stderr
    (board.work.directory / ".cdlkit/plan").unlink()
    assert "run `ecosconfig tree` again" in board.run(status=2).stderr
    board.work.ecosconfig("tree")
    assert board.build() == ["board.c"]
