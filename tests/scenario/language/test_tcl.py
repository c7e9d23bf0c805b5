"""What vendors' forks ask of Tcl and of ecos.db, beyond what eCos's own packages do."""

import pytest
from distributions import add, package, package_record
from harness import write
from one_package import calculated, configure, loaded


def header(work, *qualifiers):
    work.ecosconfig("tree", *qualifiers)
    return (work.directory / "install/include/pkgconf/p.h").read_bytes()


def test_a_target_may_list_a_name_that_is_loaded_as_something_else(work):
    work.package("CYGPKG_A", "cdl_package CYGPKG_A { cdl_interface CYGPKG_B {} }", hardware=True)
    work.package("CYGPKG_B", hardware=True)
    work.target("board", "CYGPKG_A", "CYGPKG_B")
    configure(work, "", status=0)
    assert loaded(work) == ["-hardware CYGPKG_A current", "-template CYGPKG_P current"]


def test_attributes_join_a_database_only_if_it_has_some(work):
    def offer(short):
        record = package_record(short, more="    attributes { license_gpl }\n")
        return add(work, package(short) | {"pkgadd.db": record}).stderr

    database = work.repository / "ecos.db"
    assert "`attributes` of CYGPKG_LAMP is left out" in offer("lamp")
    assert "CYGPKG_LAMP" in database.read_text() and "attributes" not in database.read_text()
    work.record("target board { alias b; attributes { evaluation } }")
    assert offer("fan") == "" and database.read_text().count("attributes {") == 2
    assert "CYGPKG_FAN" in work.ecosconfig("list").stdout


def test_info_script_names_the_file_that_is_being_read(work):
    work.package("CYGPKG_P", files={"cdl/inner.cdl": "puts [file tail [info script]]"})
    body = "cdl_component C { script inner.cdl }\nputs [file tail [info script]]"
    assert configure(work, body, status=0).stdout == "inner.cdl\np.cdl\n"


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_tcl_knows_characters_and_keeps_other_bytes(work, locale):
    work.env["LC_ALL"] = locale
    odd = b"caf\xe9 \xf0\x9d\x84\x9e".decode(errors="surrogateescape")
    work.directory = work.directory / odd
    (work.directory / "voilà").mkdir(parents=True)
    body = "puts [list [string length é€] [string toupper é€] [string trim à] [file exists voilà]]"
    body += "\nputs [file tail [pwd]]; puts [file isdirectory [pwd]]"
    result = configure(work, body.encode().decode("latin-1"), status=0)
    assert result.stdout == f"2 É€ à 1\n{odd}\n1\n"


@pytest.mark.parametrize("qualifiers", [[], ["--trust-scripts"]])
def test_commands_of_cdl_can_be_wrapped(work, qualifiers):
    body = """
        rename cdl_option plain_option
        proc cdl_option {name body} { plain_option $name "flavor data; $body" }
        cdl_option N { calculated [llength [info commands cdl_component]]7 }
    """
    configure(work, body, *qualifiers, status=0)
    assert calculated(work, "N") == "17"


def test_trusted_scripts_have_tcls_library(work):
    write(work.root / "lib/pkgIndex.tcl", "package ifneeded own 7 {package provide own 7}")
    body = f"""
        lappend auto_path {work.root}/lib
        array set seen [list [package require own] [clock format 0 -format %Y -gmt 1]]
        parray seen
    """
    assert "--trust-scripts" in configure(work, body, status=1).stderr
    work.record("package require msgcat")
    assert work.ecosconfig("new", "board", "--trust-scripts").stdout == "seen(7) = 1970\n"


def test_trusted_scripts_have_real_header_channels(work):
    source = work.write("part.h", "/* é".encode() * 2000 + b"\xe9 */\n")
    body = f"""define_proc {{
        puts $::cdl_header 1
        fconfigure $::cdl_header -translation lf
        chan puts $::cdl_header 2
        exec echo 3 >@ $::cdl_header
        fcopy [open {source}] $::cdl_header
        puts -nonewline $::cdl_header [read [open {source}] 4]
        puts $::cdl_header [gets [open {source}]]
    }}"""
    configure(work, body, "--trust-scripts", status=0)
    part = source.read_bytes()
    assert b"\n1\n2\n3\n" + part + "/* é".encode() + part in header(work, "--trust-scripts")


BRACES = """\
    cdl_component C {
        description "Text that starts
in the first column."
        cdl_option A {
            default_value { 1 }
        }
        cdl_option B {
            flavor bool
        }
    }
    cdl_option D {
    }"""


@pytest.mark.parametrize(
    ("old", "new", "opens", "due"),
    [
        ("{ 1 }\n        }", "{ 1 }\n", 5, 8),
        ("{ 1 }", "{ 1", 6, 7),
        ("bool\n        }", "bool\n", 8, 11),
        ("\n    }\n    cdl", "\n\n    cdl", 2, 12),
        ("flavor bool", "# if (x) {", 9, 10),
    ],
)
def test_a_missing_brace_is_found_by_the_indentation(work, old, new, opens, due):
    error = configure(work, BRACES.replace(old, new), status=1).stderr
    assert f"p.cdl:{opens}: error: missing close-brace" in error
    assert f"should close before line {due} " in error


def test_cdl_knows_its_repository_and_folder_while_it_loads(work):
    body = "puts [list $::cdl_topdir $::cdl_pkgdir [file pathtype $::cdl_pkgdir]]"
    assert configure(work, body).stdout.startswith(f"{work.repository} p/current relative\n")


def test_expressions_have_min_and_max(work):
    body = "puts [expr {min(3, 1, 2)}]/[expr {max(3, 10, 2.5)}]"
    assert configure(work, body, status=0).stdout == "1/10\n"
