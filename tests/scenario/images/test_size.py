"""`size FILE` beside a savefile."""

import json
import random

import pytest
from programs import Product, binutils_sizes, by_name, sizes
from terms import use_starter

LAMP = """
#include <pkgconf/lamp.h>
static char history[CYGNUM_LAMP_HISTORY];
int level = 3;
const char *lamp_name(void) { return CYGDAT_LAMP_NAME; }
char *lamp_history(void) { history[1] = CYGNUM_LAMP_STEP + level; return history; }
int lamp_unused(int n) { return n * level; }
"""
OPTIONS = """
    compile lamp.c shade.cxx
    cdl_option CYGNUM_LAMP_HISTORY { flavor data; default_value 100 }
    cdl_option CYGNUM_LAMP_STEP { flavor data; default_value 1 }
    cdl_option CYGDAT_LAMP_NAME { flavor data; default_value { "\\"a lamp of brass\\"" } }
"""
SHADE = """
struct Shade { int tilt(int); };
__attribute__((noinline)) int Shade::tilt(int n) { return n * 7 + 1; }
extern "C" int shade_tilt(int n) { return Shade().tilt(n); }
"""
MAIN = """
const char *lamp_name(void);
char *lamp_history(void);
int shade_tilt(int);
volatile unsigned __int128 wide;
const char *volatile text;
int main(void)
{
    text = "the application's own";
    wide /= wide + 2;
    return *lamp_name() + *lamp_history() + shade_tilt(2);
}
"""


@pytest.fixture
def product(work):
    product = Product(work)
    product.package("LAMP", OPTIONS, {"src/lamp.c": LAMP, "src/shade.cxx": SHADE})
    product.package("SPARE", "compile spare.c", {"src/spare.c": "int spare(void) { return 1; }\n"})
    product.configure()
    product.link(MAIN)
    return product


def owners(report):
    return {row["name"]: (row["package"], row["file"]) for row in report["symbols"]}


@pytest.mark.parametrize(("target", "prefix"), [("host", ""), ("mps2", "arm-none-eabi-")])
def test_the_starter_agrees_with_binutils_and_has_an_owner_for_its_bytes(work, target, prefix):
    use_starter(work)
    work.ecosconfig("new", target)
    work.ecosconfig("build", "tests")
    programs = [path for path in (work.directory / "install/tests").rglob("*") if path.is_file()]
    assert len(programs) > 4
    for program in programs:
        report = sizes(work, program)
        totals = binutils_sizes(work, program, prefix)
        for level in ("packages", "files", "symbols"):
            assert (
                tuple(sum(row[kind] for row in report[level]) for kind in ("rom", "ram")) == totals
            )
        assert (report["rom"], report["ram"]) == totals
        packages = by_name(report["packages"])
        assert packages.get("unknown", {"rom": 0})["rom"] < 0.02 * report["rom"]
        assert packages["CYGPKG_INFRA"]["rom"] > 100 and packages["application"]["rom"] > 10


@pytest.mark.parametrize("debugging", ["-g", "-g0"])
def test_each_byte_goes_to_its_owner(product, debugging):
    work = product.work
    work.ecosconfig("set", f"CYGBLD_GLOBAL_CFLAGS+={debugging}")
    product.link(MAIN, debugging, "-Wl,-Map=app.map")
    mapped = sizes(work, "app.elf")
    (work.directory / "app.map").unlink()
    report = sizes(work, "app.elf")
    assert report == mapped

    found = owners(report)
    assert found["history"] == found["level"] == ("CYGPKG_LAMP", "src/lamp.c")
    assert found["Shade::tilt(int)"] == ("CYGPKG_LAMP", "src/shade.cxx")
    assert found["__udivti3"] == ("toolchain", "libgcc.a(_udivdi3.o)")
    assert found["(.stack)"] == ("CYGPKG_BOARD", "src/board.ld")
    assert found["main"] == found["wide"]
    assert found["main"] == ("application", "app.c" if debugging == "-g" else "(no file)")
    assert "lamp_unused" not in found
    strings = {
        row["package"]: row["rom"] for row in report["symbols"] if row["name"] == "(strings)"
    }
    assert strings == {"CYGPKG_LAMP": 16, "application": 22}
    packages = by_name(report["packages"])
    assert packages["CYGPKG_LAMP"]["ram"] == 104 and not {"CYGPKG_SPARE", "unknown"} & set(packages)


def test_regions_are_as_the_linker_counts_them(product):
    work = product.work
    words = [
        "-no-pie",
        "-nostdlib",
        "-Os",
        "-Linstall/lib",
        "-Ttarget.ld",
        "-Wl,--print-memory-usage",
    ]
    table = work.run("gcc", "app.c", *words, "-o", "whole").stdout.splitlines()[1:]
    units = {"B": 1, "KB": 1024}
    expected = [
        (name.rstrip(":"), int(used) * units[unit], int(size) * units[size_unit])
        for name, used, unit, size, size_unit, _ in map(str.split, table)
    ]
    regions = sizes(work, "whole")["regions"]
    assert [(each["name"], each["used"], each["capacity"]) for each in regions] == expected
    assert [each["origin"] for each in regions] == [0x10000, 0x110000]
    assert work.ecosconfig("size", "whole").stdout.splitlines()[2].split()[:3] == [
        str(part) for part in expected[1]
    ]


def test_alignment_inside_an_object_has_one_row(product):
    text = """
        .section .note.GNU-stack,"",@progbits
        .section .rodata.odd,"a"
        .globl odd
odd:    .byte 1
        .size odd, 1
        .balign 4
    """
    product.package("SPARE", "compile odd.S", {"src/odd.S": text})
    product.link("extern char odd;\nint main(void) { return odd; }\n")
    rows = sizes(product.work, "app.elf")["symbols"]
    assert {row["name"]: row["rom"] for row in rows if row["file"] == "src/odd.S"} == {
        "odd": 1,
        "(alignment)": 3,
    }


def test_a_function_that_the_application_replaces_is_the_applications(product):
    own = "int spare(void) { return 1; }\nint (*volatile keep)(void) = spare;\n"
    product.link(own + MAIN.replace("return *", "return keep() + *"))
    assert owners(sizes(product.work, "app.elf"))["spare"] == ("application", "app.c")


def test_a_weak_function_that_is_overridden_but_not_dropped_is_no_misfit(product):
    weak = "__attribute__((weak)) int hook(int n) { return n * 9 + 2; }\nint spare(void) { return 1; }\n"
    product.package("SPARE", "compile spare.c", {"src/spare.c": weak})
    own = "int spare(void);\nint hook(int n) { return spare(); }\n"
    product.link(own + MAIN, "-Wl,--no-gc-sections")
    report = sizes(product.work, "app.elf")
    assert owners(report)["hook"] == ("application", "app.c")
    assert by_name(report["packages"])["CYGPKG_SPARE"]["rom"] > 10


def test_link_time_optimisation_leaves_the_owners(product):
    work = product.work
    work.ecosconfig("set", "CYGBLD_GLOBAL_CFLAGS+=-flto -ffat-lto-objects")
    product.link(MAIN, "-flto", "-fno-inline")
    report = sizes(work, "app.elf")
    assert (report["rom"], report["ram"]) == binutils_sizes(work, "app.elf")
    assert [owner for name, owner in owners(report).items() if name.startswith("Shade::tilt")] == [
        ("CYGPKG_LAMP", "src/shade.cxx")
    ]


def test_the_change_from_a_saved_report(product):
    work = product.work
    saved = work.ecosconfig("size", "app.elf", "--json").stdout
    work.write("old.json", b"\xef\xbb\xbf" + saved.replace("\n", "\r\n").encode())
    work.ecosconfig("set", "CYGNUM_LAMP_HISTORY=36")
    product.link(MAIN)
    change = sizes(work, "app.elf", "--diff", "old.json")["diff"]
    assert (change["rom"], change["ram"]) == (0, -64)
    assert change["packages"] == [{"name": "CYGPKG_LAMP", "rom": 0, "ram": -64}]
    text = work.ecosconfig("size", "app.elf", "--diff", "old.json", "--by", "symbol").stdout
    assert [line.split() for line in text.splitlines()[1:]] == [
        ["0", "-64", "CYGPKG_LAMP", "src/lamp.c", "history"],
        ["0", "-64", "total"],
    ]
    for content in (saved[:200], "[]", json.dumps(json.loads(saved) | {"symbols": [{"name": 1}]})):
        work.write("old.json", content)
        said = work.ecosconfig("size", "app.elf", "--diff", "old.json", status=1).stderr
        assert said.startswith("old.json:") and "this is not a report of sizes" in said
    said = work.ecosconfig("size", "app.elf", "--diff", "app.elf", status=1).stderr
    assert "this is a program" in said and "ecosconfig size app.elf --json" in said


def test_a_file_that_is_no_whole_program_gets_a_clear_message(product):
    work = product.work
    whole = (work.directory / "app.elf").read_bytes()
    work.run("strip", "app.elf", "-o", "stripped")
    work.run("strip", "--discard-all", "app.elf", "-o", "no-locals")
    for length in (10, 100, len(whole) // 2, len(whole) - 1):
        work.write(f"cut{length}", whole[:length])
    work.write("empty", "")
    faults = {path.name: "is cut off or damaged" for path in work.directory.glob("cut*")} | {
        "stripped": "it is stripped",
        "no-locals": "it is stripped",
        "empty": "not a program in ELF format",
        "ecos.ecc": "not a program in ELF format",
        "install": "not a program in ELF format",
        "install/lib/libtarget.a": "not a program in ELF format",
        "lamp/current/src/lamp_lamp.o": "not a linked program",
        "absent": "cannot read it: No such file",
    }
    for name, fault in faults.items():
        said = work.ecosconfig("size", name, status=1).stderr
        assert said.startswith(f"{name}: error: ") and fault in said


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ("CYGNUM_LAMP_HISTORY=200", "history"),
        ("CYGNUM_LAMP_STEP=2", "lamp_history"),
        ('CYGDAT_LAMP_NAME="a lamp of steel"', 'the string "a lamp of steel"'),
    ],
)
def test_a_program_from_before_a_change_is_refused(product, change, difference):
    work = product.work
    work.ecosconfig("set", change)
    assert (
        "the configuration has changed since" in work.ecosconfig("size", "app.elf", status=1).stderr
    )
    work.ecosconfig("build")
    said = work.ecosconfig("size", "app.elf", status=1).stderr
    assert f"not from this configuration: {difference}, in src/lamp.c of CYGPKG_LAMP" in said


def test_a_program_of_other_packages_is_refused(product):
    work = product.work
    work.run("gcc", work.write("other.c", "int main(void) { return 0; }"), "-o", "other")
    assert "nothing from the libraries" in work.ecosconfig("size", "other", status=1).stderr
    work.ecosconfig("remove", "lamp")
    work.ecosconfig("build")
    assert "which is in no loaded package" in work.ecosconfig("size", "app.elf", status=1).stderr


def test_the_trees_may_be_elsewhere(product):
    work = product.work
    before = sizes(work, "app.elf")
    work.ecosconfig("--prefix=../out", "build", "--builddir=tree")
    work.run("rm", "-r", "install")
    assert "--builddir or --prefix" in work.ecosconfig("size", "app.elf", status=1).stderr
    assert sizes(work, "app.elf", "--builddir=tree") == before


def test_a_page_replaces_no_input(product):
    work = product.work
    work.run("cp", "app.elf", "other.elf")
    for name in ("app.elf", "other.elf", "ecos.ecc"):
        before = (work.directory / name).read_bytes()
        work.ecosconfig("size", "app.elf", "--html", name, status=1)
        assert (work.directory / name).read_bytes() == before


def test_damage_anywhere_never_crashes_the_reader(product):
    work = product.work
    whole = (work.directory / "app.elf").read_bytes()
    spots = [i for i, byte in enumerate(whole) if byte or whole[i - 1]]
    chance = random.Random(1)
    for _ in range(25):
        damaged = bytearray(whole)
        for spot in chance.sample(spots, 6):
            damaged[spot] = chance.choice((0, 1, 0x7F, 0xFF))
        work.write("damaged", bytes(damaged))
        result = work.ecosconfig("size", "damaged", status=None)
        assert result.returncode in (0, 1) and "ended with status" not in result.stderr
