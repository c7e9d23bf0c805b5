"""CDL's commands and properties, the hierarchy, and Tcl in scripts."""

import pytest
from one_package import blocks, calculated, configure, conflicts, is_active, loaded

WITH_Q = "cdl_configuration x { package CYGPKG_Q }"
DIALOG = "confirm_proc {}; cancel_proc {}"


@pytest.mark.parametrize(
    "line, cause",
    [
        ("cdl_option A { flavour data }", "unknown command `flavour`\n  did you mean flavor?"),
        ("cdl_option A { flavor number }", "A cannot have the flavor `number`"),
        ("cdl_interface A { flavor none }", "A cannot have the flavor `none`"),
        ("cdl_option A { display a; display b }", "A has a second `display`"),
        ("cdl_option A { display two words }", "`display` takes 1 argument, not 2"),
        ("cdl_option A { include_dir x }", "option A cannot have `include_dir`"),
        ("cdl_option A { cdl_option B {} }", "option A cannot hold other entities"),
        ("cdl_option A", "`cdl_option` takes 2 arguments, not 1"),
        ("cdl_package CYGPKG_P {}", "a package has one cdl_package"),
        ("cdl_option A { default_value 1; calculated 1 }", "both `default_value` and `calculated`"),
        ("cdl_option A { legal_values 1 }", "needs the flavor data or booldata"),
        ("cdl_option A { no_define; define_format %d }", "both `no_define` and `define_format`"),
        ('cdl_option A { default_value "" }', "Tcl drops the quotes"),
        ("cdl_option A { default_value -1 }", "put -- before an argument"),
        ("cdl_option A { parent A }", "A cannot be its own parent"),
        ("cdl_option A { implements a-b }", "needs a C identifier"),
        ("cdl_option A { implements CYGPKG_P }", "which is not an interface"),
        ("cdl_option A {}; cdl_option A {}", "the name A is already in use"),
        ("cdl_component A { script absent.cdl }", "the script absent.cdl is neither"),
        ("define -file other.h X", "-file can only name system.h"),
        ("compile -library", "`-library` needs a value"),
        ("make -priority 0 {a : b; c}", "the priority must be a number from 1 to 1024"),
        ("make {a b; c}", "lacks a colon"),
        ("make {: b; c}", "lacks a target"),
        ("make {a :; c}", "lacks a prerequisite"),
        ("make {a : b}", "lacks a recipe"),
        ('define_proc {puts "x}', "leaves a brace, bracket or quote open"),
        (f"cdl_dialog D {{ {DIALOG} }}", "D has no `display_proc`"),
        (f"cdl_wizard W {{ {DIALOG}; screen 1 {{}}; screen 01 {{}} }}", "with this number already"),
        ("cdl_option A$undefined {}", 'can\'t read "undefined"'),
        ('display "a"b', "extra characters after a closing quote"),
        ("if 1 { flavour x }", "unknown command `flavour`"),
        ("foreach n {1} { cdl_option A$n { requires ( } }", "bad expression"),
    ],
)
def test_mistakes_name_their_line(work, line, cause):
    error = configure(work, f"\n# a comment\n{line}\n", status=1).stderr
    assert "/p.cdl:4: error: " in error and cause in error
    assert not (work.directory / "ecos.ecc").exists()


def test_an_unclosed_brace_is_reported_where_it_opens(work):
    error = configure(work, "cdl_option A {", status=1).stderr
    assert "p.cdl:1: error: missing close-brace in `cdl_package CYGPKG_P`" in error


def test_a_stray_brace_and_the_properties_after_it(work):
    error = configure(work, "}\ndisplay x", status=1).stderr
    assert "p.cdl:3: error: `display` stands outside any entity" in error
    assert "p.cdl:4: error: unknown command `}`" in error


def test_the_package_must_have_the_databases_name(work):
    configure(work, "", status=0)
    work.package("CYGPKG_Q", "cdl_package CYGPKG_OTHER {}")
    assert "calls this package CYGPKG_Q" in work.ecosconfig("add", "q", status=1).stderr


def test_a_faulty_package_leaves_the_savefile_alone(work):
    configure(work, "cdl_option A {}", values="cdl_option A { user_value 1 }", status=0)
    before = work.read("ecos.ecc")
    work.package("CYGPKG_P", "cdl_package CYGPKG_P { cdl_option A { requires } }")
    error = work.ecosconfig("check", status=1).stderr
    assert "p.cdl:1: error" in error and "is not an option" not in error
    assert work.read("ecos.ecc") == before


def test_property_options_and_words(work):
    body = """
    cdl_option A { flavor D; calculated -- -1 }
    cdl_option B { flavor data; calculated {1 + 2} * 3 }
    cdl_option C { flavor data; calculated "\\"a\\"" . \\
        2 }
    compile --lib=x.a -l y.a a.c
    library a; library b; hardware; hardware; object x.o; group g; build_proc {}
    """
    result = configure(work, body, status=0)
    assert [calculated(work, name) for name in "ABC"] == ["-1", "7", "a2"]
    assert "warning: -library is given twice" in result.stderr


def test_tcl_computes_entities(work):
    body = """
    for { set ::n 0 } { $::n < 2 } { incr ::n } {
        cdl_option PORT$::n { flavor data; calculated [format "%d" [expr {$::n * 8}]] }
    }
    if { 0 } { cdl_option NEVER {} } else { cdl_option SHORT { if 1 return; flavor data } }
    proc twice {name} { cdl_option $name { flavor data; calculated [string length $name$name] } }
    twice LONG
    cdl_option FACTS {
        flavor data
        calculated "\\"$cdl_version $env(COLOUR) [file exists [pwd]] [info exists tcl_platform(os)]\\""
    }
    """
    work.env["COLOUR"] = "red"
    work.write("ecos.site", "allow_env COLOUR")
    configure(work, body, status=0)
    assert list(blocks(work)) == ["CYGPKG_P", "PORT0", "PORT1", "SHORT", "LONG", "FACTS"]
    assert "Flavor: bool" in blocks(work)["SHORT"]
    assert [calculated(work, name) for name in ("PORT1", "LONG", "FACTS")] == [
        "8",
        "8",
        "0.2 red 1 1",
    ]


@pytest.mark.parametrize(
    "trace",
    [
        "set ::x 1",
        "proc x {} {}",
        "expr {[set ::x 1]}",
        "string is digit -failindex ::x a",
        "if 1 {namespace eval x {}}",
        "set ::env(X) 1",
        "proc calculated args {}",
        "rename expr x",
    ],
)
def test_no_package_sees_anothers_state(work, trace):
    seen = "[expr {[info exists ::x] + [llength [info commands x]] + [namespace exists x]}]"
    probe = f"cdl_option SEEN {{ flavor data; calculated {seen} + [info exists ::env(X)] }}"
    work.package("CYGPKG_Q", f"cdl_package CYGPKG_Q {{ {probe} }}")
    work.write("ecos.site", "allow_env X")
    configure(work, trace, values=WITH_Q, status=0)
    assert calculated(work, "SEEN") == "0"


def test_scripts_and_parents_decide_the_hierarchy(work):
    guest = """
    cdl_package CYGPKG_Q { parent GROUP; cdl_option INSIDE {} }
    cdl_option TOP { parent "" }
    cdl_option LOST { parent NOBODY }
    cdl_option STAYS { parent INLINE }
    """
    work.package("CYGPKG_Q", guest)
    work.package("CYGPKG_P", files={"more.cdl": "cdl_option SCRIPTED {}"})
    configure(
        work,
        "cdl_component GROUP { script more.cdl; cdl_option INLINE {} }",
        values=WITH_Q,
        status=0,
    )
    order = "TOP LOST CYGPKG_P GROUP INLINE SCRIPTED CYGPKG_Q INSIDE STAYS"
    assert list(blocks(work)) == order.split()
    assert is_active(work, "LOST") and not is_active(work, "CYGPKG_Q")

    work.ecosconfig("remove", "p")
    assert loaded(work) == ["-template CYGPKG_Q current"] and is_active(work, "INSIDE")
    work.ecosconfig("add", "p")
    assert not is_active(work, "INSIDE")


def test_a_parent_below_the_entity_is_ignored(work):
    configure(work, "cdl_component A { parent B; cdl_component B {} }", status=0)
    assert list(blocks(work)) == ["CYGPKG_P", "A", "B"]


def test_interfaces_count_live_implementors(work):
    body = """
    cdl_interface COUNT { implements ANY }
    cdl_interface ANY { flavor bool }
    cdl_interface BOTH { flavor booldata }
    cdl_option TWICE { default_value 1; implements COUNT; implements COUNT; implements NOBODY }
    cdl_option ZERO { flavor data; implements COUNT; implements BOTH }
    cdl_option OFF { implements COUNT }
    cdl_option ASLEEP { default_value 1; active_if OFF; implements COUNT }
    """
    work.package("CYGPKG_Q", "cdl_package CYGPKG_Q { implements COUNT }")
    configure(work, body, values=WITH_Q, status=0)
    assert [calculated(work, name) for name in ("COUNT", "ANY", "BOTH")] == ["4", "1", "1 1"]
    work.ecosconfig("remove", "q")
    assert calculated(work, "COUNT") == "3"


def test_dialogs_take_a_name_and_have_no_value(work):
    body = f"cdl_dialog D {{ {DIALOG}; display_proc {{}} }}\ncdl_option A {{ dialog D; default_value D }}"
    assert conflicts(configure(work, body, status=1)) == ["A"]
    assert "D" not in blocks(work)
    work.package("CYGPKG_Q", "cdl_option D {}")
    assert "the name D is already in use" in work.ecosconfig("add", "q", status=1).stderr
    work.ecosconfig("remove", "p")
    work.ecosconfig("add", "q")


def test_an_equal_number_is_no_change(work):
    options = {
        "A": "cdl_option A { flavor data; default_value 0x0 }\n",
        "B": "cdl_option B { flavor data; default_value A }\n",
        "C": 'cdl_option C { flavor data; calculated { B . "x" } }\n',
    }
    for order, expected in (("ABC", "0x0x"), ("CBA", "0x")):
        configure(work, "".join(options[name] for name in order), status=0)
        assert calculated(work, "C") == expected


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_chain_settles_in_either_order(work, order):
    links = [f"cdl_option N{i} {{ flavor data; calculated N{i - 1} + 1 }}" for i in range(1, 3001)]
    configure(work, "\n".join(links[::order]), status=0)
    assert calculated(work, "N3000") == "3000"
