"""What a user has put in a savefile stays in force, or is named and kept in a backup."""

import json
import random
import re

import pytest
from one_package import stored

BOARD = """
cdl_package CYGPKG_%s {
    cdl_option CORE { flavor data; default_value %d }
    cdl_option FLAGS { flavor data; default_value { "-g -O2 -DCORE=" . CORE } }
    cdl_option CLOCK { flavor data }
}
"""
LOG = """
cdl_package CYGPKG_LOG {
    cdl_option LEVEL { flavor data; legal_values 0 to %d }
    cdl_option COLOUR {}
    cdl_option DEVICE { flavor %s; default_value 1 }
    cdl_option %s { flavor data }
}
"""


@pytest.fixture
def desk(work):
    work.package("CYGPKG_BOARD", BOARD % ("BOARD", 7), hardware=True)
    work.package("CYGPKG_BENCH", BOARD % ("BENCH", 3), hardware=True)
    work.package("CYGPKG_LOG", LOG % (9, "data", "OLD"), version="v1")
    work.package("CYGPKG_LOG", LOG % (5, "booldata", "NEW"), version="v2")
    work.package("CYGPKG_BELL", "cdl_option RINGS { flavor data }; cdl_option TONE { flavor data }")
    work.package(
        "CYGPKG_SMALL", 'cdl_package CYGPKG_SMALL { requires { is_substr(FLAGS, " -Os") }}'
    )
    work.target("desk", "CYGPKG_BOARD", body="set_value CLOCK 48")
    work.target("lab", "CYGPKG_BENCH")
    work.template(
        "default", "CYGPKG_LOG", "CYGPKG_BELL", values="cdl_option TONE { user_value 440 }"
    )
    work.template("tiny", "CYGPKG_LOG v1")
    work.ecosconfig("new", "desk")
    return work


def backups(work):
    return sorted(path.name for path in work.directory.glob("ecos.ecc.bak*"))


def get(work, name):
    return work.ecosconfig("get", name).stdout.rstrip("\n")


def edit(work, old, new):
    assert old in work.read("ecos.ecc")
    work.write("ecos.ecc", work.read("ecos.ecc").replace(old, new, 1))


def test_version_keeps_the_values_that_still_apply(desk):
    desk.ecosconfig("set", "LEVEL=4", "COLOUR=1", "DEVICE=tty", "NEW=3")
    warnings = desk.ecosconfig("version", "v1", "log").stderr
    assert re.findall(r"warning: (.*)", warnings) == ["NEW loses your value 3"]
    assert [get(desk, name) for name in ("LEVEL", "COLOUR", "DEVICE")] == ["4", "1", "tty"]

    desk.ecosconfig("set", "LEVEL=9")
    warnings = desk.ecosconfig("version", "v2", "log").stderr
    assert re.findall(r"warning: (.*)", warnings) == ["LEVEL loses your value 9"]
    assert stored(desk, "user")["DEVICE"] == "1 tty"
    assert backups(desk) == ["ecos.ecc.bak", "ecos.ecc.bak.1"]


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("RINGS", "new desk"),
        ("RINGS", "template default"),
        ("RINGS", "remove bell"),
        ("RINGS", "import other.ecm"),
        ("CORE", "target desk"),
    ],
)
def test_a_dropped_value_is_named_and_backed_up(desk, name, command):
    desk.write("other.ecm", "cdl_option RINGS { user_value 2 }")
    desk.ecosconfig("set", f"{name}=9")
    before = desk.read("ecos.ecc")
    assert f"{name} loses your value 9" in desk.ecosconfig("-n", *command.split()).stderr
    assert (desk.read("ecos.ecc"), backups(desk)) == (before, [])

    result = desk.ecosconfig("--json", *command.split())
    assert result.stderr == (
        f"ecos.ecc: warning: {name} loses your value 9\n"
        "  the old savefile is kept as ecos.ecc.bak\n"
    )
    assert desk.read(json.loads(result.stdout)["backup"]) == before


def test_a_dropped_version_is_named(desk):
    desk.ecosconfig("version", "v1", "log")
    assert "CYGPKG_LOG loses your choice of version v1" in desk.ecosconfig("new", "desk").stderr
    edit(desk, "CYGPKG_LOG v2", "CYGPKG_LOG v0")
    assert "CYGPKG_LOG loses your choice of version v0" in desk.ecosconfig("check").stderr
    assert "CYGPKG_LOG v0" in desk.read("ecos.ecc.bak.1")


def test_what_is_not_the_users_or_is_changed_by_name_goes_in_silence(desk):
    for command in (
        "set RINGS=1",
        "set RINGS=2",
        "unset RINGS",
        "target lab",
        "template tiny",
        "new desk",
        "new lab tiny",
    ):
        assert desk.ecosconfig(*command.split()).stderr == "", command
    assert backups(desk) == []


def test_new_loads_nothing_of_the_old_file(desk):
    desk.package("CYGPKG_LOUD", "puts loaded; error faulty")
    desk.write(
        "ecos.ecc",
        "cdl_configuration x { package CYGPKG_LOUD current }; cdl_option GONE { user_value 1 x }",
    )
    result = desk.ecosconfig("new", "desk")
    assert result.stdout == ""
    assert re.findall(r"(?:warning|error): (.*)", result.stderr) == ["GONE loses your value 1 x"]


@pytest.mark.parametrize("text", ["cdl_option A {", "<<<<<<< ours\na\n=======\n>>>>>>> x\n", "a b"])
def test_new_backs_up_a_file_that_it_cannot_read(desk, text):
    desk.write("ecos.ecc", text)
    assert "cannot be read as a savefile" in desk.ecosconfig("new", "desk").stderr
    assert desk.read("ecos.ecc.bak") == text


def test_comments_beside_a_value_stay(desk):
    comments = (
        "    # Requires: the new board, {see erratum 12}\n"
        "    #     user_value 2 was too slow\n"
        "    user_value 3 ;# three\n"
        "    # asked for by sales\n"
    )
    edit(desk, "    # user_value 0\n    # value_source default\n    # Default value: 0\n    # Legal",
         "    # user_value 0\n" + comments + "    # value_source default\n"
         "    # Default value: 0\n    # Legal")  # fmt: skip
    for command in ("check", "set CORE=1", "version v1 log", "migrate log", "export out.ecm"):
        desk.ecosconfig(*command.split())
        assert f"# Flavor: data\n{comments}    # value_source user\n" in desk.read("ecos.ecc"), (
            command
        )
    assert comments in desk.read("out.ecm")
    desk.ecosconfig("set", "LEVEL=4")
    assert comments.replace("value 3", "value 4") in desk.read("ecos.ecc")


def test_the_lines_of_a_value_are_no_comments(desk):
    desk.ecosconfig("set", "RINGS=a\n#define B {\n# c")
    before = desk.read("ecos.ecc")
    desk.ecosconfig("check")
    assert desk.read("ecos.ecc") == before


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_savefile_keeps_its_fixed_prose(desk, line_end):
    edit(desk, "    # value_source default\n", "    wizard_value 5\n")
    desk.ecosconfig("check")
    text = desk.read("ecos.ecc")
    for ours in ("tell a reader", "are yours to edit", "has no value to edit", "A wizard chose"):
        assert ours in text
        text = text.replace(ours, ours.upper())
    desk.write("ecos.ecc", text.replace("\n", line_end).encode())
    desk.ecosconfig("check")
    assert desk.read("ecos.ecc") == text
    desk.ecosconfig("new", "lab")
    assert desk.read("ecos.ecc").count("HAS NO VALUE TO EDIT") == 3


def test_word_edits_follow_the_default(desk):
    desk.ecosconfig("set", "FLAGS+=-Wall", "FLAGS-=-O2", "FLAGS+=-DX={\\")
    desk.ecosconfig("set", "CORE=9")
    assert get(desk, "FLAGS") == "-g -DCORE=9 -Wall -DX={\\"
    assert "the default value with += -Wall, -= -O2" in desk.ecosconfig("why", "FLAGS").stdout

    desk.ecosconfig("set", "FLAGS-=-DX={\\")
    edit(desk, "user_value 9", "user_value 8")
    desk.ecosconfig("check")
    assert stored(desk, "user")["FLAGS"] == '"-g -DCORE=8 -Wall"'

    desk.ecosconfig("unset", "CORE")
    desk.ecosconfig("export", "out.ecm")
    desk.ecosconfig("--config=lab.ecc", "new", "lab")
    desk.ecosconfig("--config=lab.ecc", "version", "current", "bench")
    desk.write("flags.ecm", re.search(r"(?s)cdl_option FLAGS.*?\n};", desk.read("out.ecm"))[0])
    desk.ecosconfig("--config=lab.ecc", "import", "flags.ecm")
    assert stored(desk, "user", "lab.ecc")["FLAGS"] == '"-g -DCORE=3 -Wall"'
    assert backups(desk) == []


def test_word_edits_outlast_migrate_and_repair(desk):
    desk.ecosconfig("set", "FLAGS+=-Wall")
    desk.ecosconfig("migrate", "--target", "lab")
    assert get(desk, "FLAGS") == "-g -O2 -DCORE=3 -Wall"
    desk.ecosconfig("add", "small", status=1)
    assert desk.ecosconfig("repair", "--apply").stderr == ""
    desk.ecosconfig("set", "CORE=9")
    assert get(desk, "FLAGS") == "-g -O2 -DCORE=9 -Wall -Os"


def test_lost_word_edits_are_named(desk):
    desk.ecosconfig("set", "FLAGS+=-Wall", "FLAGS-=-g")
    assert "FLAGS loses your edits += -Wall, -= -g" in desk.ecosconfig("target", "lab").stderr


def test_word_edits_move_from_a_board_that_is_gone(desk):
    desk.ecosconfig("set", "FLAGS+=-Wall")
    desk.write("ecos.ecc", desk.read("ecos.ecc").replace("CYGPKG_BOARD", "CYGPKG_RETIRED"))
    desk.ecosconfig("migrate", "--target", "lab")
    assert get(desk, "FLAGS") == "-g -O2 -DCORE=3 -Wall"


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_whole_value_ends_the_following(desk, by_hand):
    desk.ecosconfig("set", "FLAGS+=-Wall")
    if by_hand:
        edit(desk, 'user_value "-g -O2 -DCORE=7 -Wall"', 'user_value "-O3 -DCORE=7"')
    else:
        desk.ecosconfig("set", "FLAGS=-O3 -DCORE=7")
    desk.ecosconfig("set", "FLAGS+=-g", "CORE=9")
    assert get(desk, "FLAGS") == "-O3 -DCORE=7 -g"
    assert "follows the default" not in desk.read("ecos.ecc")


@pytest.mark.parametrize("command", ["sbom", "export", "test --junit"])
def test_no_output_overwrites_an_input(desk, command):
    for name in ("ecos.site", "ecos.ecc.bak.1", "made/fitted.cdl"):
        desk.write(name, "")
    (desk.directory / "link").symlink_to("ecos.ecc")
    for name in ("./ecos.ecc", "link", "ecos.site", "../repository/ecos.db",
                 "../repository/bell/current/cdl/bell.cdl", "ecos.ecc.bak.1",
                 "made/fitted.cdl"):  # fmt: skip
        before = desk.read(name)
        assert "would overwrite" in desk.ecosconfig(*command.split(), name, status=1).stderr
        assert desk.read(name) == before


def test_export_does_not_make_a_project_file(desk):
    desk.ecosconfig("export", "ecos.project", status=1)
    desk.ecosconfig("check")


@pytest.mark.parametrize(
    ("own", "imported", "is_lost"),
    [("1.10", "1.1", True), ("", "0", True), ("true", "1", True), ("0x10", "16", False)],
)
def test_other_text_is_another_value(desk, own, imported, is_lost):
    desk.write("in.ecm", f"cdl_option NEW {{ user_value {{{own}}} }}")
    desk.ecosconfig("import", "in.ecm")
    desk.write("in.ecm", f"cdl_option NEW {{ user_value {imported} }}")
    assert ("NEW loses" in desk.ecosconfig("import", "in.ecm").stderr) == is_lost


def test_export_may_renew_a_template(desk):
    desk.ecosconfig("export", "../repository/templates/tiny/current.ect")
    assert "CYGPKG_BELL" in desk.read("../repository/templates/tiny/current.ect")


VALUES = {"LEVEL": "2 4 8", "CORE": "1 2", "CLOCK": "8 16", "RINGS": "5 6", "TONE": "1 2"}
VALUES |= {"OLD": "a b", "NEW": "c d", "DEVICE": "tty lp"}
COMMANDS = """new desk; new lab tiny; target desk; target lab; template default; template tiny
    add bell; add log; add small; remove bell; remove log; remove small; version v1 log
    version v2 log; version current board; import in.ecm; check; resolve; repair --apply; migrate
    migrate --newest; migrate --target lab; export out.ecm; import out.ecm; -i tree"""


@pytest.mark.parametrize("seed", range(6))
def test_random_commands_lose_no_value(desk, seed):
    dice = random.Random(seed)
    desk.write("in.ecm", "cdl_option CORE { user_value 5 }")
    given = {}  # the last word of each value: for FLAGS, a word that was added to the default
    for _ in range(50):
        if dice.random() < 0.5:
            name = dice.choice([*VALUES, "FLAGS"])
            word = dice.choice(VALUES.get(name, "-Wall -Wextra").split())
            assignment = f"{name}{'+' * (name == 'FLAGS')}={word}"
            if "error" not in desk.ecosconfig("set", assignment, status=None).stderr:
                given[name] = word
            continue
        command = dice.choice(re.split(r"[;\n]", COMMANDS)).split()
        before = desk.read("ecos.ecc")
        result = desk.ecosconfig(*command, status=None)
        now = {name: text.strip('"').split() for name, text in stored(desk, "user").items()}
        for name in [name for name, word in given.items() if word not in now.get(name, [])]:
            assert name in result.stdout + result.stderr, command
            assert before in map(desk.read, backups(desk)), command
            del given[name]
        if "FLAGS" in given:
            assert f"-DCORE={get(desk, 'CORE')}" in now["FLAGS"], command


@pytest.mark.parametrize("command", ["check", "new desk"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("    user_value 9", "    # as in C:\\boards\\\n    user_value 9"),
        ("cdl_option RINGS {", "return\ncdl_option RINGS {"),
        ("cdl_option RINGS {", "\x1acdl_option RINGS {"),
        ("    user_value 9", "    if 0 { user_value 9 }"),
    ],
)
def test_a_value_that_tcl_never_reaches_is_not_dropped_in_silence(desk, old, new, command):
    desk.ecosconfig("set", "RINGS=9")
    edit(desk, old, new)
    assert "RINGS loses the user_value on line" in desk.ecosconfig(*command.split()).stderr
    assert "user_value 9" in desk.read("ecos.ecc.bak")
    assert "loses" not in desk.ecosconfig("check").stderr
