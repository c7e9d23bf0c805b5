"""The command line, and the commands that read: list, check and compare."""

import itertools
import json
import shutil

import pytest
from distributions import add, make_archive, package, package_record, refused
from harness import BUILD, SOURCE, write

COMMANDS = "list check add remove merge clean pack inspect init create register compare"

# Newest first.
ORDERS = [
    "current v10 v2c v2b v1.3.1 v1.3 v1.3beta v1.2 V1.1b v1.1alpha V1.0",
    "v1.2 v1_1",
    "ss-20001111 ss-20000316",
    "v010 v9 v08",
    "1.10 1.1",
    "v18446744073709551617 v2147483648 v1",
]


@pytest.mark.parametrize("order", ORDERS)
def test_versions_are_ordered_by_the_rules(work, order):
    versions = order.split()
    for version in versions:
        work.package("CYGPKG_LAMP", version=version)
    assert work.ecosadmin("list").stdout == f"CYGPKG_LAMP: {order}\n"
    for newer, older in itertools.pairwise(versions):
        assert work.ecosadmin("compare", newer, older).stdout == ">\n"
        assert work.ecosadmin("compare", older, newer).stdout == "<\n"


def test_compare_needs_no_repository(work):
    assert work.ecosadmin("compare", "v1_1", "V1.01", "--srcdir", "absent").stdout == "=\n"
    assert work.ecosadmin("compare", "--", "list", "-1").stdout == "<\n"


def test_help_and_version(work):
    usage = work.ecosadmin().stdout
    for flag in ("--help", "-help", "-H", "--H", "-h", "help"):
        assert work.ecosadmin(flag).stdout == usage
    for command in COMMANDS.split():
        assert f"\n  {command} " in usage
        assert work.ecosadmin(command, "--help").stdout.startswith(f"Usage: ecosadmin {command}")
    assert work.ecosadmin("--version").stdout.startswith("ecosadmin (cdlkit) ")


@pytest.mark.parametrize(
    "line", ["list", "-list", "--list", "--accept_license -version v1 list", "list clean add x"]
)
def test_the_originals_loose_grammar(work, line):
    work.package("CYGPKG_LAMP")
    assert work.ecosadmin(*line.split()).stdout == "CYGPKG_LAMP: current\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("address", "unknown command `address`"),
        ("lisst", "did you mean list?"),
        ("list extra", "too many arguments for `list`: extra"),
        ("list=extra", "too many arguments for `list`: extra"),
        ("add x --forc", "did you mean --force?"),
        ("add x --force=no", "--force takes no value"),
        ("-pack", "unknown option `-pack`"),
        ("add", "too few arguments for `add`\n  write: ecosadmin add FILE"),
        ("list --srcdir", "--srcdir needs a value"),
        ("remove x --version", "--version needs a value"),
        ("init x --dry-run", "`init` does not take --dry-run"),
        ("pack x -o x.epk", "`pack` needs --version"),
        ("--srcdir=absent+", "there is no ecos.db in absent+"),
    ],
)
def test_a_bad_command_line(work, line, message):
    assert message in refused(work, *line.split())


def test_list_shows_every_record_and_every_version_directory(work):
    work.package("CYGPKG_LAMP", version="my ver")
    for name in ("CVS/x", ".hidden/x", "ChangeLog", "v2/no-script"):
        write(work.repository / "lamp" / name, "")
    work.record(package_record("gone") + package_record("lamp"))
    work.target("desk", "CYGPKG_LAMP")
    result = work.ecosadmin("list")
    assert result.stdout == "CYGPKG_LAMP: v2 {my ver}\nCYGPKG_GONE: \nCYGPKG_LAMP: v2 {my ver}\n"
    assert (
        result.stderr
        == f"ecosadmin warning: package CYGPKG_GONE at {work.repository}/gone missing\n"
    )
    found = json.loads(work.ecosadmin("list", "--json").stdout)
    assert found["packages"][0] == {
        "name": "CYGPKG_LAMP",
        "display": "The lamp package",
        "aliases": ["lamp"],
        "description": None,
        "directory": "lamp",
        "script": "lamp.cdl",
        "hardware": False,
        "versions": ["v2", "my ver"],
    }
    assert found["targets"][0]["packages"] == ["CYGPKG_LAMP"]


def test_check_reports_as_the_original_does(work):
    work.package("CYGPKG_SOFT")
    work.package("CYGPKG_SPARE", hardware=True)
    shutil.rmtree(work.package("CYGPKG_USED", hardware=True))
    work.target("desk", "CYGPKG_USED", "CYGPKG_SOFT", "CYGPKG_GONE")
    result = work.ecosadmin("check")
    assert result.stderr == "" and result.stdout.splitlines() == [
        "ecosadmin warning: package CYGPKG_USED has no version directories",
        "ecosadmin warning: non-hardware package CYGPKG_SOFT used in target desk",
        "ecosadmin warning: target desk refers to non-existent package CYGPKG_GONE",
        "ecosadmin warning: hardware package CYGPKG_SPARE not used by any target",
    ]


def deep_findings(work, status):
    found = json.loads(work.ecosadmin("check", "--deep", "--json", status=status).stdout)
    return [
        f"{each['file'].rpartition('/')[2]}:{each['line']}: {each['severity']}: {each['text']}"
        for each in found["findings"]
        if each["file"]
    ]


def test_the_starter_repository_is_sound(work):
    result = work.ecosadmin(
        "check", "--deep", "--targets", "--srcdir", SOURCE / "templates/starter"
    )
    assert result.stdout == "2 of 2 targets configure without conflicts\n"


def test_a_deep_check_finds_each_kind_of_fault(work):
    cdl = """\
        cdl_package CYGPKG_LAMP {
            doc lamp.html#top
            include_files lamp.h
            compile lamp.c
            requires CYGPKG_FAN && CYGNUM_TYPO
            cdl_option CYGNUM_TWICE {}
            cdl_option CYGNUM_TWICE {}
        }
    """
    work.package("CYGPKG_LAMP", cdl, version="v1")
    work.package("CYGPKG_LAMP", "cdl_option CYGNUM_SHARED {}", version="v2")
    work.package("CYGPKG_FAN", "\ncdl_option CYGNUM_SHARED {}")
    work.package("CYGPKG_BAD", "cdl_package CYGPKG_BAD {\n colour red\n}")
    work.record("package CYGPKG_OTHER { alias { Other FAN }; directory other }")
    findings = deep_findings(work, 1)
    starts = [
        "ecos.db:19: error: the record of CYGPKG_OTHER has no `script`",
        "ecos.db:19: warning: the alias `FAN` of package CYGPKG_OTHER clashes with CYGPKG_FAN",
        "lamp.cdl:7: error: CYGNUM_TWICE is defined twice",
        "lamp.cdl:5: warning: `requires` of CYGPKG_LAMP refers to CYGNUM_TYPO, which nothing",
        "lamp.cdl:3: error: the header lamp.h",
        "lamp.cdl:2: warning: the `doc` file lamp.html",
        "lamp.cdl:4: error: the source file lamp.c is missing",
        "fan.cdl:2: warning: CYGNUM_SHARED is defined twice",
        "bad.cdl:2: error: unknown",
    ]
    assert len(findings) == len(starts), findings
    for finding, start in zip(findings, starts):
        assert finding.startswith(start)


def test_a_deep_check_knows_what_is_meant(work):
    cdl = """\
        cdl_package CYGPKG_LAMP {
            doc ref/lamp.html
            parent CYGPKG_NONE
            include_files a.h b.h
            compile a.c b.c made.c
            make -priority 50 { src/made.c : <PACKAGE>/b.c \n cp $< $@ }
            cdl_option CYGNUM_A { doc https://example.org/; requires CYGPKG_ABSENT }
            cdl_interface CYGINT_STACK { doc a.html }
        }
    """
    files = dict.fromkeys(["include/a.h", "b.h", "src/a.c", "b.c", "doc/a.html"], "")
    work.package("CYGPKG_LAMP", cdl, files=files)
    work.record(package_record("absent"))
    for name in ("CYGPKG_NET1", "CYGPKG_NET2"):
        work.package(
            name, f"cdl_package {name} {{ implements CYGINT_STACK; cdl_option BUFS {{}} }}"
        )
    for name in ("CYGPKG_BOARD1", "CYGPKG_BOARD2"):
        cdl = f"cdl_package {name} {{ hardware; cdl_option CYG_HAL_STARTUP {{}} }}"
        work.package(name, cdl, hardware=True)
    assert deep_findings(work, 0) == []
    work.target("both", "CYGPKG_BOARD1", "CYGPKG_BOARD2")
    assert deep_findings(work, 1)[0].startswith("board2.cdl:1: error: CYG_HAL_STARTUP is defined")


def test_a_faulty_package_does_not_make_its_users_look_faulty(work):
    work.package("CYGPKG_BAD", "cdl_option CYGNUM_X {\n colour red\n}")
    work.package("CYGPKG_LAMP", "cdl_package CYGPKG_LAMP { requires CYGNUM_X }")
    assert len(deep_findings(work, 1)) == 1


def test_check_targets_lists_those_left_with_conflicts(work):
    work.package("CYGPKG_CORE", "cdl_option CYGFUN_CORE {}")
    for name, body in [("fine", "requires CYGFUN_CORE"), ("torn", "requires 0"), ("bad", "x")]:
        full = f"CYGPKG_{name.upper()}"
        work.package(full, f"cdl_package {full} {{ {body} }}", hardware=True)
        work.target(name, full, body="enable CYGFUN_ABSENT")
    assert "no template default" in work.ecosadmin("check", "--targets", status=1).stdout
    work.template("default", "CYGPKG_CORE")
    report = work.ecosadmin("check", "--targets", status=1).stdout
    assert "error: target torn is left with 1 conflict\n" in report
    assert "torn.cdl:1: CYGPKG_TORN: " in report and "bad.cdl:1: " in report
    assert "warning: target fine cannot enable CYGFUN_ABSENT" in report
    found = json.loads(work.ecosadmin("check", "--targets", "--json", status=1).stdout)
    assert found["targets"] == {"checked": 3, "failed": ["torn", "bad"]}


def test_check_targets_obeys_the_site_of_the_current_directory(work):
    meta = {"package.meta": "license_flags commercial\n"}
    work.package("CYGPKG_BLOB", version="v1", files=meta, hardware=True)
    work.package("CYGPKG_BLOB", "cdl_package CYGPKG_BLOB { requires 0 }", "v2", meta, True)
    work.target("board", "CYGPKG_BLOB")
    work.template("default")
    assert "allow_license" in work.ecosadmin("check", "--targets", status=1).stdout
    work.write("ecos.site", "allow_license commercial\nprefer_version blob v1\n")
    assert work.ecosadmin("check", "--targets").stdout.startswith("1 of 1 targets")
    work.write("ecos.site", "allow_license\n")
    assert "ecos.site:1: error" in work.ecosadmin("check", "--targets", status=1).stdout


def test_the_old_name_forwards_arguments_input_and_status(work):
    script = shutil.copy(SOURCE / "admin/ecosadmin/ecosadmin.tcl", work.repository)
    del work.env["ECOS_REPOSITORY"]
    make_archive(work.directory / ">it's $x.epk", package() | {"pkgadd.txt": "Be kind."})
    assert "not accepted" in work.run("tclsh", script, "add", ">it's $x.epk", status=1).stderr
    work.run("tclsh", script, "add", ">it's $x.epk", stdin="y\n")
    assert work.run("tclsh", script, "list").stdout == "CYGPKG_LAMP: v1\n"


def test_a_report_that_cannot_be_written_is_a_failure(work):
    add(work, package())
    assert (
        "No space"
        in work.run("sh", "-c", '"$0" list >/dev/full', BUILD / "ecosadmin", status=1).stderr
    )


def test_json_is_one_document_also_on_failure(work):
    found = json.loads(work.ecosadmin("--json", "list", "--srcdir", "absent", status=1).stdout)
    assert (found["format"], found["command"], found["ok"]) == (1, "list", False)
    assert found["messages"][0]["text"] == "there is no ecos.db in absent"
