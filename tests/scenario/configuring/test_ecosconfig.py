"""The original's commands and qualifiers, and how ecosconfig finds things in a repository."""

import pytest
from harness import write
from one_package import loaded, stored

BOARD = """
cdl_package CYGPKG_BOARD {
    cdl_option FAST {}
    cdl_option SLOW { default_value 1 }
    cdl_option CLOCK { flavor data }
    cdl_option HALF { flavor booldata; default_value 5 }
}
"""
INFRA = "cdl_package CYGPKG_INFRA { cdl_option CYGPKG_INFRA_DEBUG {} }"
NEWEST_FIRST = "current v10 v2c v2b v1.3.1 v1.3 v1.3beta v1.2 V1.1b v1.1alpha V1.0"


@pytest.fixture
def stocked(work):
    work.package("CYGPKG_BOARD", BOARD, hardware=True)
    work.package("CYGPKG_OTHER", hardware=True)
    work.package("CYGPKG_INFRA", INFRA)
    for version in ("v1", "v2"):
        work.package("CYGPKG_LOG", "cdl_option LEVEL { flavor data }", version=version)
    work.package("CYGPKG_NEEDY", "cdl_package CYGPKG_NEEDY { requires CYGPKG_ABSENT }")
    values = "set_value CLOCK 48; disable { SLOW }; enable { FAST }; set_value HALF 9"
    work.target("desk", "CYGPKG_BOARD", body=values)
    work.target("lab", "CYGPKG_OTHER")
    work.template("default", "CYGPKG_INFRA", "CYGPKG_LOG")
    work.template("tiny", "CYGPKG_INFRA", version="v2")
    work.template("tiny", "CYGPKG_LOG v1", version="v1")
    return work


@pytest.fixture
def desk(stocked):
    assert stocked.ecosconfig("new", "The desk board").stdout == ""
    return stocked


def test_list(stocked):
    lines = stocked.ecosconfig("list").stdout.splitlines()
    assert lines[6:9] == [
        "Package CYGPKG_LOG (The log package):",
        " aliases: log",
        " versions: v2 v1",
    ]
    assert lines[15:] == [
        "Target desk (The desk board):",
        " aliases:",
        "Target lab (The lab board):",
        " aliases:",
        "Template default:",
        " versions: current",
        "Template tiny:",
        " versions: v2 v1",
    ]


@pytest.mark.parametrize("versions", [NEWEST_FIRST, "v1.2 v1_1", "ss-20001111 ss-20000316"])
def test_version_order(desk, versions):
    for version in sorted(versions.split()):
        desk.package("CYGPKG_MANY", version=version)
    assert f" versions: {versions}\n" in desk.ecosconfig("list").stdout
    desk.ecosconfig("add", "many")
    assert loaded(desk)[-1] == f"CYGPKG_MANY {versions.split()[0]}"


def test_new_applies_the_target_and_the_template(desk):
    assert loaded(desk) == [
        "-hardware CYGPKG_BOARD current",
        "-template CYGPKG_INFRA current",
        "-template CYGPKG_LOG v2",
    ]
    assert stored(desk, "user") == {"FAST": "1", "SLOW": "0", "CLOCK": "48", "HALF": "0 9"}


def test_what_a_target_cannot_do_is_a_warning(stocked):
    body = "enable { CLOCK LEVEL }\nset_value FAST 1\nset_value NOBODY 1"
    stocked.target("odd", "CYGPKG_BOARD", "CYGPKG_GONE", "CYGPKG_BOARD", "CYGPKG_INFRA", body=body)
    warnings = stocked.ecosconfig("new", "odd").stderr
    assert warnings.count(": warning: ") == 6 and stored(stocked, "user") == {}
    assert (
        "CYGPKG_INFRA, which is not a hardware package" in stocked.ecosconfig("-v", "list").stderr
    )


def test_target_template_and_version_reload_at_the_end(desk):
    desk.ecosconfig("target", "lab")
    desk.ecosconfig("template", "tiny", "v1")
    assert loaded(desk) == ["-hardware CYGPKG_OTHER current", "-template CYGPKG_LOG v1"]
    desk.ecosconfig("add", "infra")
    desk.ecosconfig("version", "", "log")
    assert loaded(desk)[1:] == ["CYGPKG_INFRA current", "CYGPKG_LOG v2"]


def test_check_reports_departures_and_succeeds_despite_conflicts(desk):
    desk.ecosconfig("remove", "board", "infra")
    desk.ecosconfig("version", "v1", "log")
    desk.ecosconfig("add", "needy", status=1)
    assert desk.ecosconfig("check").stdout == (
        "Target: desk\nTemplate: default\nAdded:\n CYGPKG_NEEDY\n"
        "Removed:\n CYGPKG_INFRA\n CYGPKG_BOARD\nVersion(s):\n CYGPKG_LOG v1\n"
        '1 conflict(s):\nC CYGPKG_NEEDY, "requires" constraint not satisfied: CYGPKG_ABSENT\n'
    )


def test_conflicts_stop_export_and_tree_unless_ignored(desk):
    desk.ecosconfig("-i", "add", "needy")
    desk.ecosconfig("export", "out.ecm", status=1)
    assert "Unable to generate build tree" in desk.ecosconfig("tree", status=1).stdout
    assert [path.name for path in desk.directory.iterdir()] == ["ecos.ecc"]
    desk.ecosconfig("--ignore-errors", "export", "out.ecm")
    assert "CYGPKG_NEEDY" in desk.read("out.ecm")


def test_qualifiers(stocked):
    stocked.ecosconfig("-n", "new", "desk")
    assert not list(stocked.directory.iterdir())
    elsewhere = {"ECOS_REPOSITORY": "/nowhere"}
    stocked.ecosconfig("--srcdir", "../repository/", "--config=my.ecc", "new", "lab", env=elsewhere)
    stocked.ecosconfig("--config", "my.ecc", "--disable-debug", "--enable-debug", "check")
    assert stored(stocked, "user", "my.ecc") == {"CYGPKG_INFRA_DEBUG": "1"}
    assert stocked.ecosconfig("--version").stdout.startswith("ecosconfig 3.net (cdlkit ")
    assert "  new TARGET " in stocked.ecosconfig("--bogus", "--help").stdout
    assert "Start a configuration" in stocked.ecosconfig("new", "--help").stdout


@pytest.mark.parametrize(
    "words, cause",
    [
        ("new dusk", "unknown target dusk\n  did you mean desk?"),
        ("new desk q", "unknown template q\n  the repository has: default tiny"),
        ("template tiny v7", "template tiny has no version v7"),
        ("add lgo", "unknown package lgo"),
        ("add needy log", "CYGPKG_LOG is already loaded"),
        ("remove log log", "CYGPKG_LOG is not loaded"),
        ("remove LEVEL", "LEVEL is not a package: it is part of CYGPKG_LOG"),
        ("version v3 log", "version v3 of CYGPKG_LOG is not installed\n  these are: v2 v1"),
        ("import absent.ecm", "absent.ecm: error: cannot read the file"),
        ("export absent/out.ecm", "absent/out.ecm: error: cannot write the file"),
        ("--config=absent.ecc check", "absent.ecc: error: cannot read the savefile"),
        ("--enable-debug remove infra", "no option CYGPKG_INFRA_DEBUG"),
        ("--srcdir=. list", "there is no ecos.db in ."),
        ("--srcdir=../repository::. list", "has an empty entry"),
        ("-qx check", "unknown option `-qx`"),
        ("--configx check", "did you mean --config?"),
        ("--config=a --config=b check", "--config is given twice"),
        ("--quiet=1 check", "--quiet takes no value"),
        ("--prefix", "--prefix needs a value\n  write: --prefix DIRECTORY"),
        ("chek", "did you mean check?"),
        ("check -i", "a qualifier such as -i goes before the command"),
    ],
)
def test_mistakes_change_nothing(desk, words, cause):
    before = desk.read("ecos.ecc")
    assert cause in desk.ecosconfig(*words.split(), status=1).stderr
    assert desk.read("ecos.ecc") == before


def test_no_command_prints_the_usage(work):
    assert work.ecosconfig(status=1).stdout.startswith(
        "Usage: ecosconfig [ qualifier ... ] [ command ]"
    )


def test_a_search_path_unites_versions_and_the_first_record_wins(stocked):
    front = stocked.root / "front"
    record = "package CYGPKG_LOG { alias { Front journal }; directory x/; script log.cdl }\n"
    write(front / "ecos.db", record + "target lab { alias { Front } }")
    for version in ("v1", "v3"):
        write(front / "x" / version / "log.cdl", "cdl_option IN_FRONT {}")
    write(front / "templates" / "tiny" / "v1.ect", "")
    stocked.env["ECOS_REPOSITORY"] = f"{front}:{stocked.repository}:"
    listing = stocked.ecosconfig("list").stdout
    assert "CYGPKG_LOG (Front):\n aliases: journal\n versions: v3 v2 v1\n" in listing
    stocked.ecosconfig("new", "lab", "tiny", "v1")
    stocked.ecosconfig("add", "log", status=1)
    stocked.ecosconfig("add", "journal")
    stocked.ecosconfig("version", "v1", "journal")
    assert loaded(stocked) == ["CYGPKG_LOG v1"] and "IN_FRONT" in stocked.read("ecos.ecc")


def test_what_is_no_version_is_passed_over(work):
    top = work.package("CYGPKG_A", version="v1").parent
    for name in ("CVS", ".git", "empty"):
        (top / name).mkdir()
    write(top / "file", "")
    (top / "link").symlink_to("v1")
    work.record("foreach n {B} { package CYGPKG_$n { alias $n; directory absent; script x.cdl } }")
    result = work.ecosconfig("list")
    assert result.stdout == "Package CYGPKG_A (The a package):\n aliases: a\n versions: v1 link\n"
    assert result.stderr.count("warning") == 1 and "version empty of CYGPKG_A" in result.stderr


@pytest.mark.parametrize(
    "record, cause",
    [
        ("package A { alias a; directory a }", "has no `script` line"),
        ("package a-b { alias a; directory a; script a }", "is not a C identifier"),
        ("target t { alias {} }", "needs at least a display name"),
        ('target t { alias {"a} }', "needs a well-formed list"),
        ("target t { alias a; hardware }", "belongs inside a package record"),
        ("target t { alias a; command_prefix x }", "unknown command `command_prefix`"),
        ("target t { alias a; target u {} }", "cannot start inside that of t"),
        ("target t { alias a", "missing close-brace in `target t`"),
    ],
)
def test_a_faulty_database_stops_every_command(work, record, cause):
    work.record(f"# first line\n{record}")
    error = work.ecosconfig("list", status=1).stderr
    assert "ecos.db:2: error: " in error and cause in error
