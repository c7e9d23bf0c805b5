"""`size` and `sbom` in a project: variants, trials, suggestions, budgets and overflows."""

import json
import shlex

import pytest
from programs import Product, binutils_sizes, by_name, sizes
from terms import use_starter

RADIO = """
#include <pkgconf/radio.h>
#include <radio.h>
static char queue[RADIO_QUEUES][CYGNUM_RADIO_FRAME];
extern char radio_stack[];
#ifdef CYGFUN_RADIO_CHATTER
static const char chatter[700] = "chatter";
#endif
#ifdef CYGFUN_RADIO_NEEDED
static const char needed[50] = "needed";
#endif
const char *radio(int n)
{
#ifdef CYGFUN_RADIO_CHATTER
    if (n == 1) return chatter;
#endif
#ifdef CYGFUN_RADIO_NEEDED
    if (n == 2) return needed;
#endif
    return n ? queue[n] : radio_stack;
}
"""
STACK = """
#include <pkgconf/radio.h>
        .section .note.GNU-stack,"",@progbits
        .bss
        .globl radio_stack
radio_stack:
        .space CYGNUM_RADIO_STACK
"""
OPTIONS = """
    compile radio.c stack.S
    requires CYGFUN_RADIO_NEEDED
    cdl_option CYGNUM_RADIO_FRAME { flavor data; default_value 64 }
    cdl_option CYGNUM_RADIO_CHANNELS { flavor data; default_value 2; legal_values 1 to 100 }
    cdl_option CYGNUM_RADIO_SLOTS { flavor data; calculated { CYGNUM_RADIO_CHANNELS * 2 } }
    cdl_option CYGNUM_RADIO_STACK { flavor data; default_value 512 }
    cdl_option CYGFUN_RADIO_CHATTER { default_value 1 }
    cdl_option CYGFUN_RADIO_NEEDED { default_value 1 }
    cdl_option CYGFUN_RADIO_TUNER { default_value 1; compile tuner.c }
    cdl_option CYGFUN_RADIO_UNTESTED { default_value 1 }
"""
MAIN = """
#include <pkgconf/system.h>
#include "own.h"
const char *radio(int);
extern const char tuner[], beacon[];
volatile int n;
int main(void)
{
#ifdef CYGPKG_BEACON
    n = beacon[n];
#endif
    return *radio(n) + tuner[n] + OWN;
}
"""


@pytest.fixture
def product(work):
    product = Product(work)
    files = {
        "src/radio.c": RADIO,
        "src/stack.S": STACK,
        "src/tuner.c": 'const char tuner[900] = "tuner";\n',
        "include/radio.h": "#define RADIO_QUEUES (CYGNUM_RADIO_SLOTS + 0)\n",
    }
    product.package("RADIO", OPTIONS, files)
    product.package("BEACON", "compile b.c", {"src/b.c": 'const char beacon[300] = "b";\n'})
    work.write("src/own.h", "#define OWN 1\n")
    return product


def totals(work, variant="default"):
    return binutils_sizes(work, f"build/{variant}/app.elf")


def test_variants_and_their_difference(product):
    work = product.work
    product.project(MAIN, "variant full {}\nvariant quiet { disable CYGFUN_RADIO_CHATTER }\n")
    text = work.ecosconfig("size").stdout
    full = totals(work, "full")
    assert text.startswith("Region") and text.splitlines()[-1].split() == [*map(str, full), "total"]
    report = sizes(work, "app", "--diff", "quiet", cwd=work.directory / "src")
    quiet = totals(work, "quiet")
    assert report["diff"]["rom"] == full[0] - quiet[0] >= 700
    assert by_name(report["diff"]["symbols"])["chatter"]["rom"] == 700
    assert by_name(report["symbols"])["main"]["file"] == "src/main.c"

    table = [line.split() for line in work.ecosconfig("size", "--all-variants").stdout.splitlines()]
    assert [(row[0], *map(int, row[-2:])) for row in table[1:]] == [
        ("full", *full),
        ("quiet", *quiet),
    ]
    assert "there is no variant" in work.ecosconfig("size", "--diff", "quite", status=1).stderr
    assert sizes(work, "build/full/app.elf")["packages"] == report["packages"]


def test_each_change_is_tried_alone_and_nothing_is_kept(product):
    work = product.work
    product.project(MAIN)
    work.ecosconfig("build")
    kept = ["ecos.project", "ecos.lock", "build/default/app.elf", "build/default/ecos.ecc"]
    before = [(work.directory / name).read_bytes() for name in kept]
    changes = ["CYGNUM_RADIO_STACK=1024", "CYGNUM_RADIO_FRAME=32", "CYGNUM_RADIO_STACK=9984"]
    trials = sizes(work, "--try", *changes)["trials"]
    assert [(each["ram"], each["fits"]) for each in trials] == [
        (512, True),
        (-128, True),
        (9472, False),
    ]

    result = work.ecosconfig(
        "size", "--try", "CYGNUM_RADIO_CHANNELS=0", "CYGFUN_RADIO_NEEDED=0", status=1
    )
    assert "cannot try CYGNUM_RADIO_CHANNELS=0: " in result.stderr
    assert "cannot try CYGFUN_RADIO_NEEDED=0: it leaves a conflict in CYGPKG_RADIO" in result.stderr
    result = work.ecosconfig("size", "--try", "CYGNUM_RADIO_STAK=1", status=1)
    assert "did you mean CYGNUM_RADIO_STACK?" in result.stderr and not result.stdout
    assert "add --try" in work.ecosconfig("size", "CYGNUM_RADIO_STACK=1", status=1).stderr
    assert [(work.directory / name).read_bytes() for name in kept] == before
    assert not list(work.directory.rglob("trial"))


def test_a_trial_that_moves_no_byte_says_why(product):
    work = product.work
    idle = "cdl_component CYGPKG_OFF { default_value 0; cdl_option CYGFUN_IDLE {} }"
    product.package("IDLE", idle)
    product.project(MAIN)
    changes = ["CYGNUM_BOARD_BOOT_AREA=256", "CYGFUN_IDLE=1"]
    result = work.ecosconfig("size", "--try", *changes, status=1)
    assert "CYGNUM_BOARD_BOOT_AREA=256  (the regions hold 768 bytes more)" in result.stdout
    assert "cannot try CYGFUN_IDLE=1: it is inactive" in result.stderr
    assert "CYGPKG_OFF" in result.stderr


def test_each_suggestion_saves_what_it_says(product):
    work = product.work
    product.project(MAIN, "variant a {}\nvariant b { option CYGNUM_RADIO_FRAME 16 }\n")
    project = work.read("ecos.project")
    report = sizes(work, "--suggest", "--variant", "b")
    assert [each["command"] for each in report["suggestions"]] == [
        "ecosconfig --variant b disable CYGFUN_RADIO_CHATTER",
        "ecosconfig --variant b remove CYGPKG_BEACON",
    ]
    assert report["tried"] == report["candidates"] == 5 and work.read("ecos.project") == project

    def change_after(*suggestions):
        work.write("ecos.project", project)
        for each in suggestions:
            work.run(*shlex.split(each["command"]))
        work.ecosconfig("build", "--variant", "b")
        rom, ram = totals(work, "b")
        return rom - report["rom"], ram - report["ram"]

    for each in report["suggestions"]:
        assert change_after(each) == (each["rom"], each["ram"])
    together = report["together"]
    assert change_after(*report["suggestions"]) == (together["rom"], together["ram"])
    assert (
        "Tried 0 of 3 changes"
        in work.ecosconfig("size", "--suggest", "--seconds=0", "--variant=b").stdout
    )


def test_an_overflow_names_the_options_that_mend_it(product):
    work = product.work
    product.project(MAIN, "option CYGNUM_RADIO_STACK 4096\noption CYGNUM_RADIO_CHANNELS 32\n")
    result = work.ecosconfig("build", status=1)
    excess = result.stdout.split("overflowed by ")[1].split()[0]
    message = result.stderr[result.stderr.index("error: ") :]
    lines = [" ".join(line.split()) for line in message.splitlines()]
    assert f"app.elf overflows the region sram by {excess} bytes" in lines[0]
    assert lines[1] == "its capacity depends on CYGNUM_BOARD_BOOT_AREA, now 1024"
    assert lines[3] == "8192 CYGPKG_RADIO"
    assert lines[lines.index("the largest symbols:") + 1 :][:7] == [
        "4096 queue (CYGPKG_RADIO, src/radio.c:4)",
        "set by CYGNUM_RADIO_FRAME, now 64",
        "set by CYGNUM_RADIO_CHANNELS, now 32",
        "4096 radio_stack (CYGPKG_RADIO, src/stack.S:6)",
        "set by CYGNUM_RADIO_STACK, now 4096",
        "256 (.stack) (CYGPKG_BOARD, src/board.ld:15)",
        "set by CYGNUM_BOARD_STACK, now 256",
    ]
    assert "set by CYGNUM_RADIO_STACK" in work.run("make", "-C", "build/default", status=2).stderr
    assert sizes(work, status=1)["regions"][1]["used"] == 0x2000 - 1024 + int(excess)
    [trial] = sizes(work, "--try", "CYGNUM_RADIO_STACK=1024")["trials"]
    assert (trial["ram"], trial["fits"]) == (-3072, True)
    assert not list(work.directory.rglob("*.elf"))

    work.write("src/main.c", "int absent(void);\nint main(void) { return absent(); }\n")
    said = work.ecosconfig("size", status=1).stderr
    assert "undefined reference" in said and "overflows" not in said


def test_a_budget_fails_every_build_that_exceeds_it(product):
    work = product.work
    product.project(MAIN)
    work.ecosconfig("build")
    rom, ram = totals(work)
    product.project(MAIN, f"budget rom {rom}\nbudget ram {ram:#x}\n")
    work.ecosconfig("build")
    product.project(MAIN, "budget rom 1K\nbudget ram 1MiB\n")
    message = f"ecos.project:4: error: app.elf exceeds the ROM budget by {rom - 1024} bytes"
    for command in ("ecosconfig build", "ecosconfig sbom", "make -C build/default"):
        result = work.run(*command.split(), status=None)
        assert result.returncode and message in result.stderr
        assert "900  tuner  (CYGPKG_RADIO, src/tuner.c:1)" in result.stderr
    work.ecosconfig("build", "headers")
    assert "warning: app.elf exceeds the ROM budget" in work.ecosconfig("size").stderr

    for line in ("budget flash 1K", "budget rom 1.5K", "budget rom -1", "budget rom 48 K"):
        product.project(MAIN, line)
        assert "ecos.project:4: error: " in work.ecosconfig("check", status=1).stderr


@pytest.mark.parametrize("flag", ["-s", "-Wl,-x"])
def test_a_budget_holds_for_a_stripped_program(product, flag):
    work = product.work
    stripping = f"program app {{ ldflags {flag} }}\n"
    product.project(MAIN, stripping + "budget rom 8K\n")
    work.ecosconfig("build")
    assert "it is stripped" in work.ecosconfig("size", status=1).stderr
    product.project(MAIN, stripping + "budget rom 1K\n")
    said = work.ecosconfig("build", status=1).stderr
    assert f"exceeds the ROM budget by {totals(work)[0] - 1024} bytes" in said
    assert "link without -s" in said and "largest" not in said


def test_the_bill_is_that_of_the_program(product):
    work = product.work
    work.run("gcc", "-c", work.write("vendor/blob.c", "int blob(void) { return 4; }\n"))
    work.run("ar", "rcs", "vendor/libblob.a", "blob.o")
    source = "int blob(void);\n" + MAIN.replace("+ OWN", "+ OWN + blob()")
    product.project(
        source, "supplier Acme\nprogram app { formats bin; libraries vendor/libblob.a }\n"
    )
    document = json.loads(work.ecosconfig("sbom").stdout)
    app = document["packages"][0]
    image = work.run("sha256sum", "build/default/app.bin").stdout.split()[0]
    assert (app["name"], app["supplier"]) == ("app", "Organization: Acme")
    assert f"Image: app.bin, SHA-256 {image}" in app["comment"]
    assert [each["fileName"] for each in document["files"]] == [
        "./src/main.c",
        "./src/own.h",
        "./vendor/libblob.a",
        "./board/current/src/board.ld",
        "./radio/current/include/radio.h",
        "./radio/current/src/radio.c",
        "./radio/current/src/stack.S",
        "./radio/current/src/tuner.c",
        "./beacon/current/src/b.c",
    ]
    work.write("src/own.h", "#define OWN 2\n")
    edited = json.loads(work.ecosconfig("sbom").stdout)["packages"][0]
    image = work.run("sha256sum", "build/default/app.bin").stdout.split()[0]
    assert edited["checksums"] != app["checksums"]
    assert image in edited["comment"] and image not in app["comment"]


def test_a_source_beside_the_project_is_listed_once_by_its_name_there(product):
    work = product.work
    work.write("../shared/crc.h", "static inline int twice(int n) { return n * n + 3; }\n")
    work.write("../shared/crc.c", '#include "crc.h"\nint crc(int n) { return twice(n); }\n')
    source = '#include "../../shared/crc.h"\nint crc(int);\nvolatile int n;\n'
    source += "int main(void) { return crc(n) + twice(n); }\n"
    product.project(source, "program app { sources src/*.c ../shared/crc.c }\n")
    result = work.ecosconfig("sbom")
    assert [each["fileName"] for each in json.loads(result.stdout)["files"]] == [
        "./../shared/crc.c",
        "./../shared/crc.h",
        "./src/main.c",
        "./board/current/src/board.ld",
    ]
    assert str(work.root) not in result.stdout and "warning" not in result.stderr
    assert by_name(sizes(work)["symbols"])["crc"]["file"] == "../shared/crc.c"


def test_the_toolchains_files_are_told_from_the_applications(work):
    use_starter(work)
    work.ecosconfig("init", "mps2")
    source = "volatile unsigned long long n = 7;\nint main(void) { return n / (n - 2); }\n"
    work.write("src/newlib/own.h", "#define OWN 1\n")
    work.write("src/main.c", '#include "newlib/own.h"\n' + source)
    result = work.ecosconfig("sbom")
    packages = by_name(json.loads(result.stdout)["packages"])
    assert "libgcc" in packages and '"./src/newlib/own.h"' in result.stdout
    assert "Absent file" not in packages["app"]["comment"] and "warning" not in result.stderr
