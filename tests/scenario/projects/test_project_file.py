"""ecos.project: what its lines mean, and how commands edit it."""

import contextlib
import json
import os
import re
import subprocess
import textwrap

import lamp
import pytest
from harness import BUILD
from lamp import get
from terminal import Terminal

HEAD = "target desk\n"


@pytest.fixture
def desk(work):
    lamp.install(work)
    (work.directory / "ecos.ecc").unlink()
    work.package(
        "CYGPKG_SHELF", "cdl_package CYGPKG_SHELF { cdl_option SHELF_UP {} }", hardware=True
    )
    work.target("shelf", "CYGPKG_SHELF")
    work.template("empty")
    return work


def project(work, text):
    return work.write("ecos.project", textwrap.dedent(text))


def after(work, text, *commands):
    """The file once the commands have run on it."""
    project(work, text)
    for command in commands:
        work.ecosconfig(*command.split())
    return work.read("ecos.project")


def test_a_variant_is_the_top_level_changed_by_its_body(desk):
    project(
        desk,
        """
        variant bright { option CYGNUM_LAMP_WATTS 90; target shelf }
        variant plain {}
        target desk
        option CYGNUM_LAMP_WATTS 10
        option CYGNUM_LAMP_WATTS 20
        option CYGNUM_LAMP_LIMIT 100
        when_target shelf { enable SHELF_UP }
        when_target CYGPKG_BOARD { option CYGHWR_MHZ 8 }
        """,
    )
    assert get(desk, "CYGNUM_LAMP_WATTS", "SHELF_UP") == ["90", "1"]
    assert get(desk, "--variant", "plain", "CYGNUM_LAMP_WATTS", "CYGHWR_MHZ") == ["20", "8"]
    assert "has: bright plain" in desk.ecosconfig("--variant=x", "check", status=1).stderr


def test_words_are_edited_on_top_of_whatever_the_value_is(desk):
    project(
        desk,
        """
        target desk
        add_words CYGBLD_LAMP_FLAGS -Os -include a.h -include b.h
        drop_words CYGBLD_LAMP_FLAGS -g
        variant plain {}
        variant other { option CYGBLD_LAMP_FLAGS "-g -pipe" }
        """,
    )
    added = "-Os -include a.h -include b.h"
    assert get(desk, "CYGBLD_LAMP_FLAGS") == [f"-O2 -Wall {added}"]
    assert get(desk, "--variant=other", "CYGBLD_LAMP_FLAGS") == [f"-pipe {added}"]
    desk.ecosconfig("--variant=other", "set", "CYGBLD_LAMP_FLAGS=-O0")
    assert get(desk, "--variant=other", "CYGBLD_LAMP_FLAGS") == ["-O0"]


def test_a_variant_has_the_lines_of_ecos_site_too(desk):
    desk.package("CYGPKG_CODEC", files={"package.meta": "license_flags paid"})
    desk.write("ecos.site", "allow_license other\n")
    project(desk, HEAD + "add codec\nvariant free {}\nvariant full { allow_licence paid }\n")
    desk.ecosconfig("check", "--strict", status=1)
    desk.ecosconfig("check", "--strict", "--variant=full")


def test_includes_and_imports_go_by_their_own_folder(desk):
    desk.write("shared/common.tcl", "import bright.ecm\nprefer_version nothing v1\n")
    desk.write("shared/bright.ecm", "cdl_option CYGNUM_LAMP_WATTS { user_value 55 }")
    project(desk, HEAD + "include shared/common.tcl\n")
    (desk.directory / "deep/down").mkdir(parents=True)
    result = desk.ecosconfig("get", "CYGNUM_LAMP_WATTS", cwd=desk.directory / "deep/down")
    assert result.stdout == "55\n"
    assert "../../shared/common.tcl:2: warning" in result.stderr


@pytest.mark.parametrize(
    "line, message",
    [
        ("optoin A 1", "did you mean option"),
        ("option CYGNUM_LAMP_WATS 9", "did you mean CYGNUM_LAMP_WATTS"),
        ("enable CYGSEM_PLUG_FUSE", "write an `add` line for CYGPKG_PLUG"),
        ("option CYGNUM_LAMP_HEAT 9", "is calculated"),
        ("option CYGSEM_LAMP_FAN maybe", "flavor bool"),
        ("enable CYGNUM_LAMP_WATTS", "flavor data"),
        ("option CYGBLD_LAMP_FLAGS -g -O", "quote a value"),
        ("add plug # not broken", "starts no comment"),
        ("add plg", "did you mean plug"),
        ("add broken", "cannot be followed"),
        ("target dsk", "did you mean desk"),
        ("template dflt", "the repository has: default empty"),
        ("version v9 lamp", "not installed"),
        ("import absent.ecm", "cannot be followed"),
        ("require CYGPKG_NEW", "ecosconfig fetch"),
        ("include ecos.project", "would include itself"),
        ("repository nowhere", "no ecos.db"),
        ("repository -git --upload-pack=x", "start with a dash"),
        ("repository -git x -revision --output=x", "start with a dash"),
        ("repository -git x -directory ../..", "inside the git repository"),
        ("variant ../up {}", "cannot be the name"),
        ("variant a { variant b {} }", "cannot stand inside"),
        ("sources a.c", "belongs inside a `program`"),
        ("program p { formats exe }", "no format `exe`"),
        ("when_target desk { target shelf }", "cannot stand inside"),
        ("program p { sources [ab].c }", "put a pattern with `[` in braces"),
        ("{\n}", "at the end of the line above"),
        ("exec touch x", "may not use `exec`"),
    ],
)
def test_a_mistake_gives_its_line(desk, line, message):
    project(desk, f"{HEAD}\n{line}\n")
    errors = desk.ecosconfig("check", status=1).stderr
    assert "ecos.project:3: error" in errors and message in errors


@pytest.mark.parametrize(
    "line, message",
    [
        ("option CYGNUM_DIMMER_STEPS 9", "is inactive"),
        ("drop_words CYGBLD_LAMP_FLAGS -pipe", "does not contain"),
        ("remove plug", "has no effect"),
        ("option CYGNUM_LAMP_WATTS 70", "70 is not a legal value"),
        ("variant v { set CYGNUM_LAMP_WATTS 9 }", "makes a Tcl variable"),
        ("when_target dsk { enable CYGSEM_LAMP_FAN }", "never applies to dsk"),
        ("option CYGHWR_MHZ 1; variant a { target shelf }; variant b {}", "in this variant"),
    ],
)
def test_a_line_with_no_effect_is_never_silent(desk, line, message):
    project(desk, f"{HEAD}{line}\n")
    assert re.search(f"ecos.project:2: warning: .*{message}", desk.ecosconfig("check").stderr)


def test_tcl_variables_are_no_cause_for_a_warning(desk):
    project(
        desk,
        """
        target desk
        # set CYGNUM_LAMP_LIMIT later
        set CYGNUM_LAMP_WATTS 9; set spare 1
        option CYGNUM_LAMP_WATTS $CYGNUM_LAMP_WATTS
        reset CYGNUM_LAMP_TIMER
        """,
    )
    assert desk.ecosconfig("check").stderr == ""


def test_an_illegal_value_is_a_conflict_that_repair_settles(desk):
    project(desk, HEAD + "option CYGNUM_LAMP_WATTS 70\nenable CYGSEM_LAMP_MAINS\n")
    assert "C CYGNUM_LAMP_WATTS" in desk.ecosconfig("check", "--strict", status=1).stdout
    desk.ecosconfig("repair", "--apply")
    desk.ecosconfig("check", "--strict")
    assert "add CYGPKG_PLUG\n" in desk.read("ecos.project")


def test_commands_keep_comments_and_order(desk):
    before = """\
        # The board.
        target desk
        option  CYGNUM_LAMP_WATTS  10   ;# dim
        enable CYGSEM_LAMP_FAN CYGPKG_LAMP_DIMMER
        option CYGNUM_LAMP_LIMIT 99 ;# generous

        program p { sources a.c }
        """
    commands = ["set CYGNUM_LAMP_WATTS=20", "disable CYGSEM_LAMP_FAN", "unset CYGNUM_LAMP_LIMIT"]
    assert after(desk, before, *commands, "add plug", "check", "resolve") == textwrap.dedent("""\
        # The board.
        target desk
        option CYGNUM_LAMP_WATTS 20   ;# dim
        enable CYGPKG_LAMP_DIMMER
        # generous
        disable CYGSEM_LAMP_FAN
        add CYGPKG_PLUG

        program p { sources a.c }
        """)
    assert not (desk.directory / "ecos.ecc").exists()


@pytest.mark.parametrize(
    "there, back",
    [
        ("add plug", "remove plug"),
        ("remove lamp", "add lamp"),
        ("set CYGNUM_LAMP_TIMER=5", "unset CYGNUM_LAMP_TIMER"),
        ("set CYGBLD_LAMP_FLAGS+=-Os", "set CYGBLD_LAMP_FLAGS-=-Os"),
        ("target shelf", "target desk"),
    ],
)
def test_undoing_a_command_leaves_no_line(desk, there, back):
    assert after(desk, HEAD, there) != HEAD
    desk.ecosconfig(*back.split())
    assert desk.read("ecos.project") == HEAD


@pytest.mark.parametrize(
    "block, wanted",
    [
        ("variant v {}", "variant v {\n    add CYGPKG_PLUG\n}"),
        ("variant v { target shelf }", "variant v {\n    target shelf\n    add CYGPKG_PLUG\n}"),
        ("variant v { target shelf\n}", "variant v { target shelf\n    add CYGPKG_PLUG\n}"),
        ("variant v {\n  # why\n}", "variant v {\n  # why\n    add CYGPKG_PLUG\n}"),
        ("variant v {\n\ttarget shelf\n}", "variant v {\n\ttarget shelf\n\tadd CYGPKG_PLUG\n}"),
        (
            "foreach n {v w} { variant $n {} }",
            "foreach n {v w} { variant $n {} }\n\nvariant v {\n    add CYGPKG_PLUG\n}",
        ),
    ],
)
def test_with_variant_a_change_goes_in_its_body(desk, block, wanted):
    assert after(desk, f"{HEAD}{block}\n", "add plug --variant v") == f"{HEAD}{wanted}\n"


def test_a_line_that_cannot_be_edited_is_overruled_by_a_later_one(desk):
    desk.write("more", "enable CYGSEM_LAMP_FAN\n")
    text = HEAD + "if 1 { option CYGNUM_LAMP_WATTS 10 }\ninclude more\n"
    commands = ["set CYGNUM_LAMP_WATTS=20", "unset CYGSEM_LAMP_FAN", "unset CYGHWR_MHZ"]
    assert after(desk, text, *commands).startswith(text)
    assert get(desk, "CYGNUM_LAMP_WATTS", "CYGSEM_LAMP_FAN", "CYGHWR_MHZ") == ["20", "0", "0"]


def test_a_change_that_the_variant_overrules_says_so(desk):
    project(desk, HEAD + "variant v { option CYGNUM_LAMP_WATTS 10 }\n")
    assert "give --variant v" in desk.ecosconfig("set", "CYGNUM_LAMP_WATTS=20").stderr


def test_removing_a_package_names_the_values_that_go_with_it(desk):
    project(desk, HEAD + "add plug\nenable CYGSEM_PLUG_FUSE\nvariant a {}\nvariant b {}\n")
    desk.ecosconfig("remove", "plug", "--variant=b")
    assert desk.ecosconfig("check", "--variant=b").stderr == ""
    assert get(desk, "CYGSEM_PLUG_FUSE") == ["1"]
    project(desk, HEAD + "add plug\nenable CYGSEM_PLUG_FUSE\n")
    assert "`enable CYGSEM_PLUG_FUSE` is dropped" in desk.ecosconfig("remove", "plug").stderr
    assert desk.read("ecos.project") == HEAD


def test_removing_a_package_takes_its_values_out_of_every_variant(desk):
    variants = "variant a {}\nvariant b { target shelf%s }\nvariant c { add plug; enable %s }\n"
    fuse = "CYGSEM_PLUG_FUSE"
    project(desk, HEAD + "add plug\n" + variants % (f"; enable {fuse}", fuse))
    assert f"`enable {fuse}` is dropped" in desk.ecosconfig("remove", "plug").stderr
    assert desk.read("ecos.project") == HEAD + variants % ("", fuse)
    desk.ecosconfig("check", "--all-variants")


def test_init_keeps_the_order_in_which_a_savefile_loads_its_packages(desk):
    for command in ["new desk", "add plug", "remove lamp", "add lamp", "tree", "init", "tree"]:
        desk.ecosconfig(*command.split())
    header = "install/include/pkgconf/system.h"
    assert desk.read(f"build/default/{header}") == desk.read(header)


@pytest.mark.parametrize("converts, stack", [(False, "2048"), (True, "4096")])
def test_only_a_new_project_gets_the_stacks_that_suit_its_board(work, converts, stack):
    board, option = "CYGPKG_HAL_CORTEXM_EK_LM3S811", "CYGNUM_HAL_COMMON_INTERRUPTS_STACK_SIZE"
    cdl = f"cdl_package {board} {{ cdl_option {option} {{ flavor data; default_value 4096 }} }}"
    work.package(board, cdl, hardware=True)
    work.target("small", board)
    work.template("default")
    if converts:
        work.ecosconfig("new", "small")
    work.ecosconfig("init", *([] if converts else ["small"]))
    assert "lm3s811evb" in work.read("ecos.project")
    assert get(work, option) == [stack]


def test_inferred_values_are_not_stored_and_go_with_their_cause(desk):
    project(desk, HEAD)
    assert "U CYGSEM_LAMP_FAN" in desk.ecosconfig("enable", "CYGSEM_LAMP_TURBO").stdout
    assert desk.read("ecos.project") == HEAD + "enable CYGSEM_LAMP_TURBO\n"
    assert "ecos.project:2" in desk.ecosconfig("why", "CYGSEM_LAMP_FAN").stdout
    assert desk.ecosconfig("unset", "CYGSEM_LAMP_TURBO").stderr == ""
    assert get(desk, "CYGSEM_LAMP_FAN") == ["0"]


@pytest.mark.parametrize("value", ['a "b" $c [d] {', "};#\\", "#", "", "two\nlines", "caf\udce9"])
def test_any_text_survives_as_a_value(desk, value):
    project(desk, HEAD + "variant v {}\n")
    desk.ecosconfig("--variant=v", "set", f"CYGBLD_LAMP_MORE={value}")
    desk.ecosconfig("--variant=v", "set", "CYGNUM_LAMP_WATTS=9")
    assert desk.ecosconfig("get", "CYGBLD_LAMP_MORE").stdout == value + "\n"


def test_import_overrules_earlier_values(desk):
    desk.write("in.ecm", "cdl_option CYGNUM_LAMP_WATTS { user_value 55 }")
    text = after(desk, HEAD + "option CYGNUM_LAMP_WATTS 10\n", "import in.ecm")
    assert "import in.ecm\n" in text
    assert get(desk, "CYGNUM_LAMP_WATTS") == ["55"]


def test_migrate_drops_what_no_longer_applies(desk):
    project(desk, HEAD + "add gone\noption CYGNUM_LAMP_WATS 9\noption CYGNUM_LAMP_LIMIT 70\n")
    assert "CYGNUM_LAMP_WATTS" in desk.ecosconfig("migrate", "--target=shelf").stdout
    assert desk.read("ecos.project") == "target shelf\noption CYGNUM_LAMP_LIMIT 70\n"


def test_new_starts_afresh_and_keeps_the_old_file(desk):
    old = HEAD + "add plug\nprogram p {}\n"
    assert after(desk, old, "new shelf empty") == "target shelf\ntemplate empty\nprogram p {}\n"
    assert desk.read("ecos.project.bak") == old


def test_a_nearer_savefile_wins_and_one_beside_the_project_does_not(desk):
    project(desk, HEAD + "option CYGNUM_LAMP_WATTS 10\n")
    below = desk.directory / "below"
    below.mkdir()
    desk.ecosconfig("new", "desk", cwd=below)
    assert desk.ecosconfig("get", "CYGNUM_LAMP_WATTS", cwd=below).stdout == "40\n"
    (below / "ecos.ecc").rename(desk.directory / "ecos.ecc")
    assert desk.ecosconfig("get", "CYGNUM_LAMP_WATTS", cwd=below).stdout == "10\n"
    assert get(desk, "--config=ecos.ecc", "CYGNUM_LAMP_WATTS") == ["40"]
    assert (
        "needs a project"
        in desk.ecosconfig("--config=ecos.ecc", "--variant=v", "check", status=1).stderr
    )


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_another_users_project_further_up_is_refused(desk):
    os.chown(project(desk, HEAD), 12345, 12345)
    (desk.directory / "below").mkdir()
    assert "another user" in desk.ecosconfig("check", cwd=desk.directory / "below", status=1).stderr
    desk.ecosconfig("check")


def test_commands_at_once_lose_no_change(desk):
    project(desk, HEAD)
    words = [f"-D{number}" for number in range(12)]
    running = [
        subprocess.Popen(
            [BUILD / "ecosconfig", "set", f"CYGBLD_LAMP_MORE+={word}"],
            cwd=desk.directory,
            env=desk.env,
        )
        for word in words
    ]
    assert [process.wait() for process in running] == [0] * len(words)
    assert sorted(get(desk, "CYGBLD_LAMP_MORE")[0].split()) == sorted(words)


def test_the_menu_saves_a_line_for_each_change(desk):
    project(desk, HEAD + "enable CYGSEM_LAMP_SHADE ;# kept\noption CYGNUM_LAMP_WATTS 55\n")
    before = desk.read("ecos.project")
    with contextlib.closing(Terminal(desk, BUILD / "ecosconfig", "menu")) as screen:
        screen.sees("ecos.project: target desk")
        for name, keys in [
            ("CYGSEM_LAMP_TURBO", ["y"]),
            ("CYGNUM_LAMP_TIMER", ["e", "C-u", "7", "Enter", "n"]),
        ]:
            screen.press("/", name, "Enter").sees(name, but="Search names")
            screen.press(*keys).sees("modified")
        screen.press("q").sees("CYGSEM_LAMP_TURBO")
        screen.press("y").sees("Saved ecos.project.", "status 0")
    added = "option CYGNUM_LAMP_TIMER 7\ndisable CYGNUM_LAMP_TIMER\nenable CYGSEM_LAMP_TURBO\n"
    assert desk.read("ecos.project") == before + added


def test_all_variants_gives_a_table(desk):
    project(desk, HEAD + "variant good {}\nvariant bad { option CYGNUM_LAMP_WATTS 70 }\n")
    table = desk.ecosconfig("check", "--strict", "--all-variants", status=1).stdout
    assert re.search(r"good +desk +ok .*\nbad +desk +FAILED", table)
    found = json.loads(desk.ecosconfig("check", "--all-variants", "--json").stdout)
    assert [len(variant["result"]["conflicts"]) for variant in found["variants"]] == [0, 1]
