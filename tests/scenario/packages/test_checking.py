"""`ecosadmin check PACKAGE`: each mistake is found at its place, and its correct twin is not."""

import json
import shutil

import pytest
from harness import write

SPEED = (
    'cdl_option CYGDAT_SPEED { flavor data; legal_values {"slow" "fast"}; default_value {"slow"} }'
)
SWITCHES = "cdl_option A {}; cdl_option B {}"
LAYOUT = """cdl_option CYG_HAL_STARTUP {{ flavor data; legal_values {{{}}}; default_value {{"ram"}} }}
cdl_option CYGHWR_MEMORY_LAYOUT_LDI {{ flavor data
  {}calculated {{ "<pkgconf/mlt_" . CYG_HAL_STARTUP . ".ldi>" }} }}"""
TESTS = (
    'cdl_option CYGPKG_LAMP_TESTS {{ flavor data; calculated {{ "tests/on " . (A ? "{}" : "") }} }}'
)

# The name of the finding, the mistake with ^ where it is to be reported, and its twin.
MISTAKES = [
    (
        "not-an-interface",
        "cdl_option A {}\ncdl_option B { implements ^A }",
        "cdl_interface A {}\ncdl_option B { implements A }",
    ),
    ("not-an-interface", "implements ^CYGPKG_BASE", "implements CYGINT_BASE"),
    (
        "never-settles",
        "^cdl_option A { default_value !A }",
        "cdl_option A { default_value B }\ncdl_option B { default_value A }",
    ),
    (
        "missing-flavor",
        "cdl_option A { default_value ^9600 }",
        "cdl_option A { flavor data; default_value 9600 }",
    ),
    (
        "missing-flavor",
        'cdl_option A { calculated { CYGPKG_BASE ? "^ram" : 0 } }',
        "cdl_option A { calculated { CYGPKG_BASE ? 1 : 0 } }",
    ),
    (
        "illegal-default",
        "cdl_option A { flavor data; legal_values 1 to 8\n  default_value ^9 }",
        "cdl_option A { flavor data; legal_values 1 to 8\n  default_value 8 }",
    ),
    (
        "illegal-default",
        "cdl_option A { flavor data; ^legal_values 1 to 8 }",
        "cdl_option A { flavor booldata; legal_values 1 to 8 }",
    ),
    (
        "illegal-default",
        (
            "cdl_component OFF { cdl_option MOST { flavor data; default_value 8 }\n"
            "cdl_option A { flavor data; legal_values 1 to MOST; default_value ^9 } }"
        ),
        (
            "cdl_component OFF { cdl_option MOST { flavor data; default_value 8 }\n"
            "cdl_option A { flavor data; legal_values 1 to MOST; default_value 8 } }"
        ),
    ),
    (
        "illegal-default",
        "cdl_option A { flavor data; legal_values 1 to 3; ^default_value CYGNUM_BASE }",
        (
            "cdl_option A { flavor data; legal_values 1 to 3; default_value CYGNUM_BASE\n"
            "active_if { CYGNUM_BASE < 4 } }"
        ),
    ),
    (
        "empty-range",
        "cdl_option A { flavor data; default_value 5; legal_values ^10 to 1 }",
        "cdl_option A { flavor data; default_value 5; legal_values 1 to 10 }",
    ),
    (
        "never-true",
        SWITCHES + "\ncdl_option C { ^active_if { A && !A } }",
        SWITCHES + "\ncdl_option C { active_if { A && !B } }",
    ),
    (
        "never-true",
        SPEED + '\nactive_if { CYGDAT_SPEED == "slow" }\n^active_if { "fast" == CYGDAT_SPEED }',
        SPEED + '\nrequires { CYGDAT_SPEED == "slow" }\nrequires { "fast" != CYGDAT_SPEED }',
    ),
    (
        "illegal-comparison",
        SPEED + '\ncdl_option A { display "größer"; active_if { CYGDAT_SPEED == "^fsat" } }',
        SPEED + '\ncdl_option A { active_if { CYGDAT_SPEED == "fast" } }',
    ),
    (
        "missing-test",
        "cdl_option A {}\n" + TESTS.format("^tests/off"),
        "cdl_option A {}\n" + TESTS.format("tests/dim.cxx"),
    ),
    ("missing-layout", LAYOUT.format('"ram" "rom"', "^"), LAYOUT.format('"ram" "jtag"', "")),
    *[
        (
            "misnamed-option",
            f'cdl_option ^CYGPKG_LIGHT_{suffix} {{ flavor data; default_value {{"{value}"}} }}',
            f'cdl_option CYGPKG_LAMP_{suffix} {{ flavor data; default_value {{"{value}"}} }}',
        )
        for suffix, value in [("CFLAGS_ADD", "-O0"), ("CFLAGS_REMOVE", ""), ("TESTS", "tests/on")]
    ],
    (
        "misnamed-option",
        'cdl_option ^CYGDAT_TESTS { flavor data; default_value {"tests/on"} }',
        "cdl_option CYGNUM_TESTS { flavor data; default_value 3 }",
    ),
    ("header-clash", "^define_header base.h", "define_header light.h"),
    ("header-clash", "^include_dir cyg/base", "include_dir cyg/lamp"),
    (
        "undefined-name",
        "requires { CYGPKG_BASE &&\n\t^CYGNUM_BAES }",
        "requires { CYGPKG_BASE &&\n\tCYGNUM_BASE }",
    ),
    (
        "undefined-name",
        "cdl_option A { flavor data; default_value { ^CYGNUM_BAUD ? 1 : 2 } }",
        "cdl_option A { flavor data; default_value { is_loaded(BAUD) ? BAUD : RATE ? RATE : 2 } }",
    ),
    ("missing-source", "compile lamp.c ^wick.c", "compile lamp.c"),
    (
        "missing-source",
        "cdl_option A { requires 1; compile ^wick.c }",
        "cdl_option A { requires 0; compile wick.c }",
    ),
]
FILES = dict.fromkeys(
    ["src/lamp.c", "tests/on.c", "tests/dim.cxx", "include/api.h"]
    + [f"include/pkgconf/mlt_{startup}.ldi" for startup in ["ram", "jtag"]],
    "lamp",
)


@pytest.fixture
def base(work):
    """It has a mistake of its own, which a check of another package does not show."""
    work.package(
        "CYGPKG_BASE",
        "cdl_package CYGPKG_BASE { include_dir cyg/base; compile lost.c; cdl_interface CYGINT_BASE {}\n"
        "cdl_option CYGNUM_BASE { flavor data; default_value 4 } }",
        files={"include/api.h": "base"},
    )
    work.target("board")
    work.template("default", "CYGPKG_BASE")
    return work


def lamp(work, body, **options):
    cdl = f"cdl_package CYGPKG_LAMP {{\n{body}\n}}\n".replace("^", "")
    return work.package("CYGPKG_LAMP", cdl.encode(), **{"files": FILES} | options)


def findings(work, *words):
    result = work.ecosadmin("check", *words, "--json", status=None)
    found = json.loads(result.stdout)["findings"]
    assert result.returncode == any(each["severity"] == "error" for each in found)
    return found


def names(work, *words):
    return [each["name"] for each in findings(work, *words) if "name" in each]


@pytest.mark.parametrize(("name", "mistake", "twin"), MISTAKES, ids=[row[0] for row in MISTAKES])
def test_a_mistake_is_found_and_its_twin_is_not(base, name, mistake, twin):
    top = lamp(base, mistake)
    before = mistake[: mistake.index("^")].split("\n")
    [found] = findings(base, "lamp")
    assert (found["name"], found["file"]) == (name, str(top / "cdl/lamp.cdl"))
    assert (found["line"], found["column"]) == (len(before) + 1, len(before[-1]) + 1)
    lamp(base, twin)
    assert findings(base, "lamp") == []


@pytest.mark.parametrize(
    ("body", "hint"),
    [
        ("cdl_option A { default_value true }", "did you mean 1?"),
        ('cdl_option A { flavor data; default_value "ram" }', 'around them: { "ram" }'),
        ("compile lmap.c", "did you mean lamp.c?"),
        (LAYOUT.format('"ram" "rom" "sd"', ""), "so is include/pkgconf/mlt_sd.ldi, for"),
    ],
)
def test_hints(base, body, hint):
    lamp(base, body)
    [found] = findings(base, "lamp")
    assert hint in found["hints"][-1]


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("cdl_option A\n{\n}", "a body opens on the line of its command"),
        ("cdl_option A {\ndefault_value 1 # On.\n}", "starts with `;#`"),
    ],
)
def test_habits_from_other_languages_get_advice(base, body, advice):
    lamp(base, body)
    assert advice in base.ecosadmin("check", "lamp", status=1).stdout


def test_one_version_can_be_checked_alone(base):
    lamp(base, "compile wick.c", version="v1")
    lamp(base, "", version="v2")
    assert names(base, "lamp") == names(base, "lamp", "--version", "v1") == ["missing-source"]
    assert names(base, "lamp", "--version", "v2") == []
    assert "no version v3" in base.ecosadmin("check", "lamp", "--version", "v3", status=1).stderr


def test_a_value_of_another_board_is_not_taken_for_a_slip(base):
    startup = 'cdl_option STARTUP {{ flavor data; legal_values {{{}}}; default_value {{"ROM"}} }}'
    body = "hardware\n" + startup.format('"ROM"') + '\nactive_if { STARTUP != "RAM" }'
    lamp(base, body, hardware=True)
    assert findings(base, "lamp")[-1]["hints"] == ["did you mean ROM?"]
    base.package("CYGPKG_OTHER", startup.format('"ROM" "RAM"'), hardware=True)
    found = findings(base, "lamp")[-1]
    assert (found["name"], found["hints"]) == ("illegal-comparison", [])


@pytest.mark.parametrize("in_record", [False, True])
def test_hardware_is_in_both_the_record_and_the_cdl_or_in_neither(base, in_record):
    lamp(base, "" if in_record else "hardware", hardware=in_record)
    assert names(base, "lamp") == ["hardware-mismatch"]
    lamp(base, "hardware" if in_record else "")
    assert names(base, "lamp") == []


def test_a_finding_is_printed_as_a_compiler_would_and_can_be_waived(base):
    top = lamp(base, "cdl_option A { default_value 9600 }")
    assert base.ecosadmin("check", "lamp", status=1).stdout == (
        f"{top}/cdl/lamp.cdl:2:30: error: A has the flavor bool, so its value is 1 and not 9600"
        " [missing-flavor]\n  give it `flavor data`\n"
    )
    assert names(base, "--deep") == ["missing-source", "missing-flavor"]
    write(top / "package.meta", "ignore_finding missing-flavor missing-source")
    assert names(base, "lamp") == [] and names(base, "--deep") == ["missing-source"]
    write(top / "package.meta", "ignore_finding missing-flavour")
    assert findings(base, "lamp")[-1]["hints"] == ["did you mean missing-flavor?"]
    assert "did you mean lamp" in base.ecosadmin("check", "lump", status=1).stderr


def test_cdl_that_cannot_load_is_not_waived(base):
    write(lamp(base, "colour red") / "package.meta", "ignore_finding cdl-error")
    assert names(base, "lamp") == ["cdl-error"]


def test_pack_prints_the_findings_and_goes_on(base):
    lamp(base, "cdl_option A { default_value 9600 }")
    result = base.ecosadmin("pack", "lamp", "--version", "v1", "-o", "lamp.epk")
    assert "[missing-flavor]" in result.stderr and "lost.c" not in result.stderr
    assert (base.directory / "lamp.epk").exists()


def test_tree_warns_of_colliding_headers(base):
    base.ecosconfig("new", "board")
    lamp(base, "include_dir cyg/base; define_header base.h")
    base.ecosconfig("add", "lamp")
    warnings = base.ecosconfig("tree").stderr
    assert "the header <cyg/base/api.h> of CYGPKG_LAMP is not installed" in warnings
    assert "CYGPKG_LAMP and CYGPKG_BASE both have the header <pkgconf/base.h>" in warnings
    lamp(base, "include_dir cyg/base", files={"include/api.h": "base"})
    assert base.ecosconfig("tree").stderr == ""


@pytest.fixture
def renaming(base):
    option = "cdl_option {} {{ flavor data; default_value 40 }}"
    lamp(base, option.format("CYGNUM_POWER"), version="v1")
    meta = "renamed CYGNUM_POWER CYGNUM_WATT\nrenamed CYGNUM_WATT CYGNUM_LAMP_WATTS"
    lamp(base, option.format("CYGNUM_LAMP_WATTS"), version="v2", files={"package.meta": meta})
    return base


@pytest.mark.parametrize("command", [["version", "v2", "lamp"], ["migrate", "--newest"]])
@pytest.mark.parametrize("in_project", [False, True])
def test_a_value_follows_a_renaming(renaming, command, in_project):
    work = renaming
    if in_project:
        work.write("ecos.project", "target board\n")
    else:
        work.ecosconfig("new", "board")
    work.ecosconfig("add", "lamp")
    work.ecosconfig("version", "v1", "lamp")
    work.ecosconfig("set", "CYGNUM_POWER=60")
    result = work.ecosconfig(*command)
    assert "loses your value" not in result.stderr and "dropped" not in result.stdout
    assert work.ecosconfig("get", "CYGNUM_LAMP_WATTS").stdout == "60\n"
    refusal = work.ecosconfig("set", "CYGNUM_POWER=75", status=1).stderr
    assert "CYGNUM_POWER has been renamed to CYGNUM_LAMP_WATTS" in refusal


VARIANTS = """\
target board
add lamp
version v1 CYGPKG_LAMP
option CYGNUM_POWER 60 ;# Measured.
variant bright {
    option CYGNUM_POWER 70
}
variant usual {}
variant plain { reset CYGNUM_POWER }
"""


@pytest.mark.parametrize(
    "command", [["version", "v2", "lamp"], ["migrate", "--newest"], ["migrate"]]
)
def test_a_renaming_changes_the_lines_of_every_variant_in_place(renaming, command):
    after = VARIANTS.replace("v1", "v2")
    project = renaming.write("ecos.project", after if command == ["migrate"] else VARIANTS)
    assert renaming.ecosconfig(*command).stderr == ""
    assert project.read_text() == after.replace("POWER", "LAMP_WATTS")


def test_a_variant_that_keeps_the_old_version_keeps_the_old_name(renaming):
    renaming.write("ecos.project", VARIANTS)
    renaming.ecosconfig("--variant=usual", "version", "v2", "lamp")
    renaming.ecosconfig("--variant=bright", "version", "v2", "lamp")
    for variant, name, value in [
        ("bright", "LAMP_WATTS", 70),
        ("usual", "LAMP_WATTS", 60),
        ("plain", "POWER", 40),
    ]:
        result = renaming.ecosconfig(f"--variant={variant}", "get", f"CYGNUM_{name}")
        assert result.stdout == f"{value}\n"
    for _ in range(2):
        renaming.ecosconfig("--variant=usual", "unset", "CYGNUM_LAMP_WATTS")
    assert renaming.ecosconfig("--variant=usual", "check").stderr == ""


def test_other_packages_are_pointed_to_the_new_name(renaming):
    renaming.package("CYGPKG_FAN", "cdl_package CYGPKG_FAN { requires { CYGNUM_POWER > 1 } }")
    [found] = findings(renaming, "fan")
    assert "renamed" in found["text"] and found["hints"] == ["did you mean CYGNUM_LAMP_WATTS?"]
    shutil.rmtree(renaming.repository / "lamp/v1")
    renaming.ecosconfig("new", "board")
    refusal = renaming.ecosconfig("show", "CYGNUM_POWER", status=1).stderr
    assert "CYGNUM_POWER has been renamed to CYGNUM_LAMP_WATTS" in refusal


def test_a_renaming_must_lead_from_a_gone_name_to_a_defined_one(renaming):
    assert names(renaming, "lamp") == []
    write(renaming.repository / "lamp/v2/package.meta", "renamed CYGNUM_POWER CYGNUM_LAMP_WATS")
    write(renaming.repository / "lamp/v1/package.meta", "renamed CYGNUM_POWER CYGNUM_BASE")
    assert names(renaming, "lamp") == ["bad-rename", "bad-rename"]
