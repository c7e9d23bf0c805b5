"""Each installed fix, on a small package that has its hazard: broken without it, right with it."""

import re
from pathlib import Path

import pytest
from harness import SOURCE
from old_sdk import ARM, X86, OldSdk

CONSTRUCTORS = """
. = ALIGN(4); __CTOR_LIST__ = ABSOLUTE(.); KEEP(*(SORT(.ctors*))) __CTOR_END__ = ABSOLUTE(.);
"""
RUN_CONSTRUCTORS = """
#include <pkgconf/hal.h>
extern void (*__CTOR_LIST__[])(void), (*__CTOR_END__[])(void);
int cyg_hal_stop_constructors;
void construct(void)
{
    static void (**next)(void) = __CTOR_END__;
    cyg_hal_stop_constructors = 0;
    while (next > __CTOR_LIST__ && !cyg_hal_stop_constructors)
        (*--next)();
}
"""
STOPS = "cdl_option CYGSEM_HAL_STOP_CONSTRUCTORS_ON_FLAG { default_value 1 }"
MACRO = ".macro answer\nmovl $%d, %%eax\n.endm\n"
MALLOC = """
static char heap[64];
void *malloc(unsigned size) { return size < sizeof heap ? heap : 0; }
void abort(void) { __builtin_trap(); }
"""

# Without its fix, each of these fails to build.
FAILING = {
    "arm-compiler": {
        "machine": ARM,
        "prefix": "arm-elf",
        "cdl": """cdl_option CYGBLD_EABI {
            default_value { is_substr(CYGBLD_GLOBAL_COMMAND_PREFIX, "-eabi") } }""",
        "files": {
            "tests/app.c": "#include <pkgconf/hal.h>\nint main(void) { return CYGBLD_EABI; }"
        },
    },
    "x86-compiler": {
        "prefix": "i386-elf",
        "files": {
            "tests/app.c": "int main(void) { int linux = 0, unix = 0; return linux + unix; }"
        },
    },
    "host-compiler": {"prefix": "i686-pc-linux-gnu"},
    "x86-32-bit": {"flags": "", "files": {"src/save.S": "save: pushl %esp\n"}},
    "position-independent": {},
    "default-spec-flag": {"machine": ARM, "ldflags": "--no-target-default-spec"},
    "init-priority-flag": {"flags": "-m32 -finit-priority"},
    "linker-warnings": {
        "ldflags": "-Wl,--fatal-warnings",
        "sections": ".mixed ALIGN(0x1000) : { *(.mixed) }",
        "files": {
            "src/mixed.S": '.section .mixed, "awx"\n.globl mixed\nmixed: ret\n',
            "tests/app.c": "void mixed(void);\nint main(void) { mixed(); }",
        },
    },
    "extra-qualification": {
        "files": {
            "include/lamp.hxx": "struct lamp {\n    static int lamp::watts(int spare);\n};\n",
            "tests/app.cxx": """#include <lamp.hxx>
                int watts(int) { return 1; }
                int lamp::watts(int) { return 0; }
                int main() {
                    return lamp::watts(0);
                }""",
        }
    },
    "late-priority": {
        "data": ". = ALIGN(4); list = .; KEEP(*(SORT(.init_array.*))) KEEP(*(.init_array)) end = .;",
        "files": {
            "src/notes.cxx": """#define CYGBLD_ATTRIB_INIT_PRI(n) __attribute__((init_priority(n)))
                int digits;
                struct note { note(int digit) { digits = 10 * digits + digit; } };
                note second(2) CYGBLD_ATTRIB_INIT_PRI(300);
                note first ( (int)1 ) CYGBLD_ATTRIB_INIT_PRI(200);""",
            "tests/app.c": """extern void (*list[])(void), (*end[])(void);
                extern int digits;
                int main(void) { for (int i = 0; list + i < end; i++) list[i](); return digits - 12; }""",
        },
    },
    "extern-inline": {
        "files": {
            "include/zero.h": "extern inline int zero(void) { return 0; }\n",
            "src/zero.c": "int zero(void) { return 0; }\nint other(void) { return 0; }\n",
            "tests/app.c": "#include <zero.h>\nint other(void);\nint main(void) { return other(); }",
        }
    },
    "common-symbols": {
        "files": {
            "src/count.c": "int count;\nvoid bump(void) { count++; }\n",
            "src/use.c": "int count;\nvoid bump(void);\nint use(void) { bump(); return count; }\n",
            "tests/app.c": "int use(void);\nint main(void) { return use() - 1; }",
        }
    },
    "sized-delete": {
        "files": {
            "src/delete.cxx": "void operator delete(void *) throw() {}\n",
            "tests/app.cxx": "int *volatile none;\nint main() { delete none; }",
        }
    },
    "static-destructors": {
        "data": "KEEP(*(.init_array))",
        "files": {
            "src/lamp.cxx": "int lit = 1;\nstruct lamp { ~lamp() { lit = 0; } } lamp;\n",
            "tests/app.c": "extern int lit;\nint main(void) { return lit - 1; }",
        },
    },
    "static-guards": {
        "libraries": "libsupc++.a",
        "files": {"tests/app.cxx": "volatile int z;\nint main() { static int n = z; return n; }"},
    },
    "operator-new": {
        "libraries": "libsupc++.a",
        "files": {
            "src/malloc.c": MALLOC,
            "tests/app.cxx": """#include <new>
                int main() {
                    int *volatile seven = new int(7);
                    char *volatile none = new (std::nothrow) char[100];
                    return *seven != 7 || none;
                }""",
        },
    },
    "unwind-index": {
        "sections": ".eh_frame : { *(.eh_frame_hdr) KEEP(*(.eh_frame)) . = . + 8; }",
        "files": {
            "src/frame.S": '.globl used\nused: ret\n.section .text.unused, "ax"\n'
            ".cfi_startproc\nret\n.cfi_endproc\n",
            "tests/app.c": "void used(void);\nint main(void) { used(); }",
        },
    },
    "cxx-dialect": {"files": {"src/old.cxx": "void old() throw(int) {}\n"}},
    "bsd-types": {
        "files": {
            "include/param.h": "#define __FreeBSD__ 4\n#include <stddef.h>\n",
            "src/net.c": "#include <param.h>\nsize_t size = 1;\n",
        }
    },
    "computed-goto": {
        "files": {
            "include/reset.h": "#define RESET_ENTRY 0x200000\n",
            "src/leave.S": '.section .leave, "ax"\nmovl $1, %eax\nxorl %ebx, %ebx\nint $0x80\n'
            ".text\n.globl anchor\nanchor: ret\n",
            "src/reset.c": "#include <reset.h>\nvoid reset(void) { goto *RESET_ENTRY; }\n",
            "tests/app.c": "void reset(void), anchor(void);\n"
            "int main(void) { anchor(); reset(); return 1; }",
        },
        "sections": ".leave 0x200000 : { KEEP(*(.leave)) }",
    },
    "macro-redefinition": {
        "files": {
            "include/core.h": MACRO % 1,
            "include/board.h": MACRO % 0,
            "src/ask.S": "#include <core.h>\n#include <board.h>\n.globl ask\nask: answer\nret\n",
            "tests/app.c": "int ask(void);\nint main(void) { return ask(); }",
        }
    },
    "size-of-nothing": {"files": {"src/call.S": "call: ret\n.size renamed, . - renamed\n"}},
    "bare-swi": {
        "machine": ARM,
        "files": {"src/trap.S": "swi // no number\n", "src/call.c": 'void f(void) { asm("swi"); }'},
    },
    "stack-protector": {
        "prefix": "guarded",
        "files": {"tests/app.c": "int main(void) { volatile char text[9] = {0}; return text[1]; }"},
    },
}


def without_and_with(sdk, name):
    """Applies all the other fixes, yields, and then applies this one too."""
    added = sdk.doctor("--apply", status=0)["added"]
    assert name in added
    sdk.fix(*(other for other in added if other != name))
    yield
    sdk.fix(*added)
    assert sdk.build()
    assert "would link" not in sdk.said and "is valid for" not in sdk.said


@pytest.mark.parametrize("name", FAILING)
def test_a_failed_build_names_the_fix_that_mends_it(work, name):
    sdk = OldSdk(work, **FAILING[name])
    sdk.wrap_gcc("guarded", "-fstack-protector-strong")
    for _ in without_and_with(sdk, name):
        assert not sdk.build(status=1)
        assert f"`fix {name}`" in sdk.said
    assert sdk.status() == 0


def test_a_wildcard_takes_in_the_unwind_index_too(work):
    sdk = OldSdk(work, sections=".eh_frame : { KEEP(*(.eh_frame*)) }")
    assert "unwind-index" in sdk.hazards()


IN_ORDER = """
    extern "C" void construct();
    int digits;
    struct note { note(int digit) { digits = 10 * digits + digit; } };
    note last(3);
    note second __attribute__((init_priority(11000))) (2);
    note first __attribute__((init_priority(9000))) (1);
    int main() { construct(); return digits != 123; }
"""


def constructors(app, **parts):
    files = {"src/construct.c": RUN_CONSTRUCTORS, "tests/app.cxx": app}
    return {"data": CONSTRUCTORS, "files": files} | parts


# Without its fix, each of these links, and the program fails.
SILENT = [
    ("constructors", constructors(IN_ORDER)),
    (
        "priority-order",
        {
            "data": ". = ALIGN(4); list = .; KEEP(*(SORT(.init_array*))) end = .;",
            "files": {
                "src/construct.c": """
                    extern void (*list[])(void), (*end[])(void);
                    void construct(void) { for (int i = 0; list + i < end; i++) list[i](); }""",
                "tests/app.cxx": IN_ORDER,
            },
        },
    ),
    (
        "constructors",
        constructors(
            """
            extern "C" { void construct(); extern int cyg_hal_stop_constructors; }
            int late;
            struct stop { stop() { cyg_hal_stop_constructors = 1; } };
            stop here __attribute__((init_priority(500)));
            struct rest { rest() { late++; } } rest;
            int main() { construct(); int early = late; construct(); return early || late != 1; }
            """,
            cdl=STOPS,
        ),
    ),
    (
        "recursive-memset",
        {
            "files": {
                "src/memset.c": """
                    void *memset(void *, int, unsigned) __attribute__((weak, alias("fill")));
                    void *fill(void *start, int byte, unsigned count)
                    {
                        for (char *at = start; count--;)
                            *at++ = byte;
                        return start;
                    }""",
                "tests/app.c": """
                    char bytes[9];
                    volatile unsigned count = 9;
                    int main(void) { __builtin_memset(bytes, 1, count); return bytes[8] - 1; }""",
            }
        },
    ),
    (
        "discard-address",
        {
            "sections": "/DISCARD/ 0 : { *(.comment) } .table ALIGN(0x1000) : { *(.table) }",
            "files": {
                "tests/app.c": """
                    volatile int entry __attribute__((section(".table"))) = 1;
                    int main(void) { return (unsigned)&entry < 0x100000; }"""
            },
        },
    ),
]


@pytest.mark.parametrize(("name", "parts"), SILENT, ids=[name for name, _ in SILENT])
def test_a_build_warns_of_what_links_and_is_broken(work, name, parts):
    sdk = OldSdk(work, **parts)
    for _ in without_and_with(sdk, name):
        assert sdk.build()
        assert "warning: the firmware would link, but not work" in sdk.said
        assert f"`fix {name}`" in sdk.said
        assert sdk.status() != 0
    assert sdk.status() == 0


def test_a_library_is_constructed_before_the_application_as_it_was_with_ctors(work):
    parts = constructors("""
        extern "C" void construct();
        extern int library;
        int application = library + 1;
        int main() { construct(); return application; }
    """)
    parts["files"]["src/library.cxx"] = "volatile int six = 6;\nint library = six;\n"
    sdk = OldSdk(work, **parts)
    sdk.doctor("--apply", status=0)
    assert sdk.build() and sdk.status() == 7


def test_snprintf_returns_what_the_library_says(work):
    files = {
        "src/snprintf.c": "int snprintf(char *text, unsigned size, const char *format, ...)\n"
        "{ return size - 1; }",
        "tests/app.c": "int snprintf(char *, unsigned, const char *, ...);\nchar text[3];\n"
        'int main(void) { return snprintf(text, 3, "%d", 12345); }',
    }
    sdk = OldSdk(work, X86, files)
    for _ in without_and_with(sdk, "printf-result"):
        assert sdk.build() and sdk.status() == 5
    assert sdk.status() == 2


def test_a_format_that_the_linker_lacks_is_renamed(work):
    """No MIPS linker is at hand, but this machine's lacks the format too."""
    sdk = OldSdk(
        work, assertions='OUTPUT_FORMAT("elf32-bigmips", "elf32-bigmips", elf32-littlemips)'
    )
    sdk.fix("position-independent")
    assert not sdk.build(status=1) and "`fix mips-output-format`" in sdk.said
    assert "mips-output-format" in sdk.doctor("--apply")["added"]
    work.ecosconfig("build")
    script = work.read("install/lib/target.ld")
    assert '("elf32-tradbigmips", "elf32-tradbigmips", elf32-tradlittlemips)' in script


def test_a_store_to_address_zero_is_no_trap(work):
    files = {
        "include/layout.ldi": "MEMORY { ram : ORIGIN = 0, LENGTH = 0x1000 }\n",
        "tests/app.c": "int main(void) { *(volatile int *)0 = 77; return 0; }",
    }
    sdk = OldSdk(work, ARM, files)
    for _ in without_and_with(sdk, "address-zero"):
        assert sdk.build() and "udf" in sdk.disassembly()
    assert "udf" not in sdk.disassembly() and "#77" in sdk.disassembly()


@pytest.mark.parametrize(
    ("name", "section"), [("unwind-tables", ".eh_frame"), ("build-id", ".note.gnu.build-id")]
)
def test_a_section_that_only_linux_needs_is_not_made(work, name, section):
    sdk = OldSdk(work, X86, sections=".eh_frame : { KEEP(*(.eh_frame)) }")
    for _ in without_and_with(sdk, name):
        assert sdk.build() and section in work.run("objdump", "-h", sdk.program).stdout
    assert section not in work.run("objdump", "-h", sdk.program).stdout


@pytest.mark.parametrize(
    ("name", "prefix", "flags", "chosen"),
    [
        ("powerpc-compiler", "powerpc-eabi", "", "powerpc-linux-gnu"),
        ("mips-compiler", "mipsisa32-elf", "-mips32", "mips-linux-gnu"),
        ("mipsel-compiler", "mipsisa32-elf", "-mips32 -EL", "mipsel-linux-gnu"),
    ],
)
def test_a_cross_compiler_for_linux_stands_in(work, name, prefix, flags, chosen):
    """Debian cannot install these beside g++-multilib, so only the choice is tested."""
    sdk = OldSdk(work, prefix=prefix, flags=flags)
    for compiler in ("powerpc-linux-gnu", "mips-linux-gnu", "mipsel-linux-gnu"):
        sdk.tool(f"{compiler}-gcc", "exit 0")
    assert [found for found in sdk.hazards() if found.endswith("compiler")] == [name]
    sdk.fix(name)
    work.ecosconfig("tree")
    assert f'"{chosen}-gcc -c' in work.read("compile_commands.json")


DIVIDES = {"tests/app.c": "volatile long long n = 1;\nint main(void) { return n / n; }"}
UNFIXABLE = {
    "no-compiler": {"prefix": "absent-elf"},
    "dropped-processor": {"machine": ARM, "flags": "-mcpu=arm7di"},
    "big-endian-libgcc": {"machine": ARM, "flags": "-mbig-endian", "files": DIVIDES},
    "no-libgcc": {"machine": ARM, "flags": "-mcpu=arm7tdmi -mabi=apcs-gnu", "files": DIVIDES},
    "soft-float-libgcc": {
        "flags": "-m32 -msoft-float",
        "files": {"tests/app.c": "volatile double x = 1;\nint main(void) { return x * x; }"},
    },
}


@pytest.mark.parametrize("name", UNFIXABLE)
def test_what_cannot_be_fixed_is_said_with_what_would_do(work, name):
    sdk = OldSdk(work, **UNFIXABLE[name])
    hazard = sdk.doctor("--apply", status=1)["hazards"][-1]
    assert (hazard["name"], hazard["fixable"]) == (name, False)
    assert re.search("gcc 8|crosstool-NG", hazard["advice"])
    assert not sdk.build(status=1)
    assert name == "no-compiler" or hazard["advice"] in sdk.said


def test_a_toolchain_without_its_cxx_library_is_told_where_to_get_it(work):
    sdk = OldSdk(work, prefix="c-only", libraries="libsupc++.a")
    libgcc = Path(work.run("gcc", "-m32", "-print-libgcc-file-name").stdout.strip())
    libraries = work.write("only/libgcc.a", libgcc.read_bytes()).parent
    specs = work.write("only/specs", f"*link_libgcc:\n-L{libraries}\n")
    sdk.wrap_gcc("c-only", f"-specs={specs}")
    advice = sdk.hazards()["no-libsupcxx"]["advice"]
    sdk.doctor("--apply", status=1)
    assert not sdk.build(status=1) and advice in sdk.said
    sdk.wrap_gcc("c-only", "")
    assert "no-libsupcxx" not in sdk.hazards()


def test_too_little_memory_is_explained(work):
    files = {
        "src/board.ld": "MEMORY { ram : ORIGIN = 0x1000, LENGTH = 64 } ENTRY(main)\n"
        "SECTIONS { .text : { *(.text*) } > ram .bss : { *(.bss*) } > ram }\n",
        "tests/app.c": "volatile char stack[4096];\nint main(void) { return stack[0]; }",
    }
    sdk = OldSdk(work, ARM, files)
    assert not sdk.build(status=1)
    assert "does not fit in the board's memory" in sdk.said


def test_every_installed_fix_is_tested_and_in_the_manual():
    names = [path.stem for path in (SOURCE / "templates/fixes").iterdir()]
    tests = Path(__file__).read_text().replace("test_too_little_memory", '"too-little-memory"')
    manual = (SOURCE / "doc/reference/fixes.md").read_text()
    assert [name for name in names if f'"{name}"' not in tests or f"`{name}`" not in manual] == []
