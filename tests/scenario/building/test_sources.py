"""`xref` and `symbol`: what the sources do with options, and where they define symbols."""

import json

import pytest
from harness import SOURCE

LAMP = """
    cdl_package CYGPKG_LAMP {
        include_dir lamp
        compile lamp.cxx start.S absent.c
        define_proc { puts $::cdl_system_header "#define LAMP_SETTINGS <pkgconf/lamp.h>" }
        cdl_option BLINK { define -file system.h LAMP_BLINKS }
        cdl_option COLOUR { flavor data ; legal_values {"RED" "BLUE"} ; default_value {"RED"} }
        cdl_option COLOUR_DEPTH { flavor data }
        cdl_option STEADY { default_value 1 }
        cdl_component EXTRAS { cdl_option DIMMER { compile dimmer.c } }
        cdl_option REMOTE { active_if CYGPKG_RADIO ; default_value 1 ; compile remote.c }
    }
"""


def configure(work, files):
    work.package("CYGPKG_LAMP", LAMP, files=files)
    work.target("board")
    work.template("default", "CYGPKG_LAMP")
    work.ecosconfig("new", "board")


def report(work, *words, status=0):
    return json.loads(work.ecosconfig("--json", *words, status=status).stdout)


def test_xref_lists_uses_in_code_only(work):
    text = """\
        /* COLOUR */ // COLOUR \\
        COLOUR
        const char *a = "COLOUR \\" COLOUR", b = '"'; int c = COLOUR + COLOUR;
        #if COLOUR_DEPTH || COLOUR_DEPTH_8 || MY_COLOUR || COLOURS
        #elif defined(COLOUR_RED)
    """
    work.package("CYGPKG_RADIO", files={"src/radio.S": "# it's\n#ifdef LAMP_BLINKS\n.long COLOUR"})
    configure(work, {"src/lamp.cxx": text, "host/tool.c": "COLOUR", "notes.txt": "COLOUR"})
    top = work.repository
    assert work.ecosconfig("xref", "COLOUR").stdout.splitlines() == [
        f"{top}/lamp/current/src/lamp.cxx:3: CYGPKG_LAMP; also line 5",
        f"{top}/radio/current/src/radio.S:3: CYGPKG_RADIO (not loaded)",
    ]
    (work.directory / "ecos.ecc").unlink()
    assert [use["lines"] for use in report(work, "xref", "BLINK")["uses"]] == [[2]]
    assert work.ecosconfig("xref", "STEADY").stdout == "No source uses STEADY\n"
    assert "did you mean COLOUR?" in work.ecosconfig("xref", "COLOR", status=1).stderr
    for words in ([], ["--check", "COLOUR"]):
        assert "either" in work.ecosconfig("xref", *words, status=1).stderr


HEADERS = {
    "include/api.h": "#include <lamp/api.h>\n#include <pkgconf/lamp.h>\n",
    "include/careless.h": "#ifdef STEADY\n#endif\n",
    "src/local.h": "#include <lamp/api.h>\n",
}
CHECKS = {
    "#ifdef BLINK": ["BLINK"],
    "#if 0 || \\\r\n defined(COLOUR_BLUE)": ["COLOUR_BLUE"],
    "#if COLOUR_SCHEME": [],
    "int a = STEADY; /*\n#ifdef STEADY */": [],
    "#ifndef BLINK\n#include <pkgconf/lamp.h>": ["BLINK"],
    "#include <pkgconf/lamp.h>\n#if BLINK || CYGPKG_LAMP || LAMP_BLINKS": [
        "CYGPKG_LAMP",
        "LAMP_BLINKS",
    ],
    "  #  include <lamp/api.h>\n#ifdef BLINK": [],
    '#include "../local.h"\n#ifdef BLINK': [],
    '#include <src/local.h>\n#include "missing.h"\n#include <>\n#ifdef BLINK': [],
    "#include <pkgconf/system.h>\n#define H LAMP_SETTINGS\n#include H\n#ifdef BLINK": [],
    "#define BLINK\n#ifdef BLINK": [],
    "#include <lamp/careless.h>": ["STEADY"],
}


@pytest.mark.parametrize("text", CHECKS)
def test_xref_check(work, text):
    configure(work, HEADERS | {"src/deep/a.c": text.encode()})
    found = report(work, "xref", "--check", status=1 if CHECKS[text] else 0)["blind_tests"]
    assert [test["macro"] for test in found] == CHECKS[text]
    assert [path.name for path in work.directory.iterdir()] == ["ecos.ecc"]


def test_a_careless_header_is_reported_once_with_a_source(work):
    careful = "#include <pkgconf/lamp.h>\n#include <lamp/careless.h>"
    careless = "#include <lamp/careless.h>"
    configure(work, HEADERS | {"src/a.c": careful, "src/b.c": careless, "src/c.c": careless})
    top = work.repository / "lamp/current"
    assert work.ecosconfig("xref", "--check", status=1).stdout == (
        f"{top}/include/careless.h:1: STEADY is tested without <pkgconf/lamp.h>, "
        f"as included by {top}/src/b.c\n"
    )


DEFINITIONS = """
    extern "C" {
    int plain(void) { called(); int inner; }
    }
    int declared(int alias);
    extern int external, second_external;
    externC int macro_external;
    static int hidden(void) { return 0; }
    inline int inlined(void) { return 0; }
    typedef int type_name;
    struct tag { int member; };
    struct tag *pointer = &initialiser;
    int first, table[4] CYGBLD_ATTRIB_ALIGN(8);
    int old_style(a, b) int a; char *b; { }
    int reordered(one, hook, table, last) int last; int (*hook)(); int *table; int one; { }
    int weak(void) __attribute__((weak, alias("plain")));
    int wrapped(void) CYGBLD_ATTRIB_WEAK_ALIAS(plain);
    Lamp::Lamp() : watts(1) { }
    Lamp::~Lamp() { }
    void Lamp::light(int) const { }
    #if 0
    int dead(void) {
    #endif
    #ifdef BLINK
    int blinking(void) {
    #elif !defined(STEADY) && defined(UNKNOWN)
    int flickering(void) {
    #else
    int calm(void) {
    #endif
    }
    #if defined(BLINK) || defined(STEADY)
    int either;
    #endif
    #ifndef LAMP_BLINKS
    # ifdef COLOUR_BLUE
    int blue;
    # endif
    #endif
    #ifdef CYGPKG_RADIO
    int with_radio;
    #endif
    namespace space { int spaced; }
"""
NEEDS = {
    **dict.fromkeys(["plain", "_plain", "pointer", "first", "table", "old_style", "weak"], ()),
    **dict.fromkeys(
        ["reordered", "wrapped", "Lamp::Lamp()", "Lamp::~Lamp()", "Lamp::light(int) const"], ()
    ),
    **dict.fromkeys(["calm", "either", "space::spaced", "reset", "switch_thread"], ()),
    "blinking": ("enable BLINK",),
    "flickering": ("disable STEADY",),
    "blue": ("change COLOUR",),
    "with_radio": ("add CYGPKG_RADIO",),
    "dim": ("enable EXTRAS", "enable DIMMER"),
    "remote": ("add CYGPKG_RADIO",),
    "tune": ("add CYGPKG_RADIO",),
    "scan": ("add CYGPKG_RADIO", "enable SCAN"),
    "a.o:(.text+0x1): undefined reference to `tune'": ("add CYGPKG_RADIO",),
    "ld.lld: error: undefined symbol: tune": ("add CYGPKG_RADIO",),
}
ABSENT = """called inner declared external second_external macro_external hidden inlined type_name tag
    member initialiser light Torch::light dead watts jumped () b one last"""


@pytest.fixture
def symbols(work):
    work.package(
        "CYGPKG_RADIO",
        "cdl_package CYGPKG_RADIO { compile radio.c ; cdl_option SCAN {} }",
        files={"radio.c": "int tune(void) {}\n#ifdef SCAN\nint scan(void) {}\n#endif"},
    )
    files = {
        "src/lamp.cxx": DEFINITIONS,
        "src/start.S": ".globl reset\nreset: b jumped\nFUNC_START(switch_thread)",
        "src/dimmer.c": "void dim(void) {}",
        "src/remote.c": "void remote(void) {}",
    }
    configure(work, files)
    return work


def test_symbol_names_what_is_needed(symbols):
    def needs(symbol):
        [supplier] = report(symbols, "symbol", symbol)["suppliers"]
        return tuple(f"{need['action']} {need['name']}" for need in supplier["needs"])

    assert {symbol: needs(symbol) for symbol in NEEDS} == NEEDS


def test_what_is_no_definition(symbols):
    for symbol in ABSENT.split():
        assert "found no definition" in symbols.ecosconfig("symbol", symbol, status=1).stderr


def test_a_definition_in_an_inline_file_belongs_to_the_source_that_includes_it(symbols):
    cdl = """cdl_package CYGPKG_CLOCK {
        compile hour.c
        cdl_option FAST {}
        cdl_option ALARM { compile alarm.c }
    }"""
    files = {
        "src/hour.c": "/* hour(), out of line */\n#define FAST\n#include <clock.h>",
        "include/clock.inl": "#ifdef FAST\nMAYBE_INLINE int hour(void) {}\n#endif",
        "src/alarm.c": "#include <clock/alarm.inl>",
        "include/alarm.inl": "int ring(void) {}\nstatic inline int snooze(void) {}",
    }
    top = symbols.package("CYGPKG_CLOCK", cdl, files=files)
    assert symbols.ecosconfig("symbol", "hour").stdout.splitlines() == [
        f"{top}/include/clock.inl:2:",
        "  CYGPKG_CLOCK would supply it: `ecosconfig add CYGPKG_CLOCK`",
    ]
    assert "then `ecosconfig enable ALARM`" in symbols.ecosconfig("symbol", "ring").stdout
    symbols.ecosconfig("symbol", "snooze", status=1)


def test_a_macro_that_no_option_gives_is_named_and_ranks_lower(symbols):
    for name, text in [("A", "#ifdef TESTING\nint main() {}\n#endif"), ("B", "int main() {}")]:
        cdl = f"cdl_package CYGPKG_{name} {{ compile a.c }}"
        symbols.package(f"CYGPKG_{name}", cdl, files={"a.c": text})
    assert symbols.ecosconfig("symbol", "main").stdout.splitlines()[1::2] == [
        "  CYGPKG_B would supply it: `ecosconfig add CYGPKG_B`",
        "  CYGPKG_A would supply it if the macro TESTING is defined: `ecosconfig add CYGPKG_A`",
    ]
    found = report(symbols, "symbol", "main")["suppliers"]
    assert [supplier["assumes"] for supplier in found] == [None, "TESTING"]


def test_the_flags_of_a_package_decide_its_conditions(symbols):
    cdl = """cdl_package CYGPKG_PORT {
        compile a.c
        cdl_option CYGPKG_PORT_CFLAGS_ADD { flavor data; default_value {"-O2 -DPORTED=1"} }
    }"""
    text = "#if !defined(PORTED)\nint main() {}\n#else\nint start() {}\n#endif"
    symbols.package("CYGPKG_PORT", cdl, files={"a.c": text})
    symbols.ecosconfig("symbol", "main", status=1)
    assert "would supply it: `ecosconfig add" in symbols.ecosconfig("symbol", "start").stdout


def test_other_boards_come_last_and_few(symbols):
    for name in "ABCD":
        cdl = f"cdl_package CYGPKG_{name} {{ compile a.c }}"
        symbols.package(f"CYGPKG_{name}", cdl, files={"a.c": "int dim, plain;"}, hardware=True)
    lines = symbols.ecosconfig("symbol", "dim").stdout.splitlines()
    assert lines[:2] == [
        f"{symbols.repository}/lamp/current/src/dimmer.c:1:",
        "  DIMMER would supply it: `ecosconfig enable EXTRAS`, then `ecosconfig enable DIMMER`",
    ]
    assert lines[-2:] == [
        "  CYGPKG_C has it, but that is another board's hardware",
        "Other boards' hardware has 1 more",
    ]
    assert "CYGPKG_LAMP compiles it already" in symbols.ecosconfig("symbol", "plain").stdout


def test_a_failed_link_names_the_package(work):
    work.env["ECOS_REPOSITORY"] += f":{SOURCE}/templates/starter"
    work.package(
        "CYGPKG_APP",
        """
        cdl_package CYGPKG_APP {
            cdl_option CYGPKG_APP_TESTS { flavor data ; no_define ; calculated {"tests/sum"} }
        }
        """,
        files={
            "tests/sum.c": "void checksum_crc32(void);\nvoid cyg_user_start(void) { checksum_crc32(); }\n"
        },
    )
    work.ecosconfig("new", "host", "minimal")
    work.ecosconfig("add", "app")
    errors = work.ecosconfig("build", "tests", status=1).stderr
    assert "the linker misses checksum_crc32\n" in errors
    assert "`ecosconfig add CYGPKG_CHECKSUM`" in errors


def test_an_empty_name_in_include_files_exports_nothing(board):
    board.package("demo", "include_files {}", {"include/private.h": ""})
    board.start()
    board.run()
    assert not (board.install / "include/private.h").exists()
