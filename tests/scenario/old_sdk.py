"""A tiny system in the manner of an old eCos HAL: no C library, and a linker script of its own.

On x86 its test program runs on this machine, and exits with what main returns. On ARM it only links.
"""

import json
import shutil

from harness import write

CDL = """
cdl_package CYGPKG_HAL {
    hardware
    compile %(sources)s
    compile -library=libextras.a extra.c
    make {
        <PREFIX>/lib/target.ld : <PACKAGE>/src/board.ld
        cp $< $@
    }
    make -priority 250 {
        <PREFIX>/lib/extras.o : <PREFIX>/lib/libextras.a
        $(CC) $(CFLAGS) -nostdlib -Wl,-r,--whole-archive -T /dev/null $< -o $@
    }
    cdl_option CYGBLD_GLOBAL_COMMAND_PREFIX { flavor data; no_define; default_value {"%(prefix)s"} }
    cdl_option CYGBLD_GLOBAL_CFLAGS {
        flavor data; no_define
        default_value {"%(flags)s -g -O2 -ffunction-sections -fno-rtti -fno-exceptions"}
    }
    cdl_option CYGBLD_GLOBAL_LDFLAGS {
        flavor data; no_define
        default_value {"%(flags)s %(ldflags)s -nostdlib -Wl,-static -Wl,--gc-sections"}
    }
    cdl_option CYGPKG_HAL_TESTS { flavor data; no_define; calculated {"tests/app"} }
    %(cdl)s
}
"""

SCRIPT = """
ENTRY(_start) EXTERN(_start) INPUT(extras.o) GROUP(libtarget.a libgcc.a %(libraries)s)
SECTIONS {
    .text 0x100000 : { *(.text*) *(.rodata*) }
    %(sections)s
    .data ALIGN(0x1000) : { *(.data*) %(data)s }
    .bss : { *(.bss*) *(COMMON) }
}
%(assertions)s
"""

START = """
int main(void);
void _start(void)
{
    int status = main();
#ifdef __i386__
    __asm__ volatile("int $0x80" : : "a"(1), "b"(status));
#endif
    for (;;)
        (void)status;
}
"""

X86 = {"prefix": "", "flags": "-m32"}
ARM = {"prefix": "arm-none-eabi", "flags": "-mcpu=arm7tdmi"}


class OldSdk:
    def __init__(self, work, machine=X86, files=None, **parts):
        """`parts` fill the gaps in the CDL and the linker script above."""
        self.work = work
        blank = dict.fromkeys(["ldflags", "cdl", "libraries", "sections", "data", "assertions"], "")
        parts = blank | machine | parts
        files = {"src/start.c": START, "src/board.ld": SCRIPT % parts} | (files or {})
        if "tests/app.cxx" not in files:
            files = {"tests/app.c": "int main(void) { return 0; }\n"} | files
        parts["sources"] = " ".join(
            name[4:] for name in files if name[:4] == "src/" and not name.endswith((".ld", ".h"))
        )
        files["src/extra.c"] = "int extra = 1;\n"
        self.top = work.package("CYGPKG_HAL", CDL % parts, files=files, hardware=True)
        self.runs = parts["prefix"][:3] != "arm"
        self.program = work.directory / "install/tests/hal/current/tests/app"
        work.target("board", "CYGPKG_HAL")
        work.template("default")
        work.ecosconfig("new", "board")

    def tool(self, name, script):
        """Puts a shell script on the PATH."""
        tools = self.work.root / "tools"
        write(tools / name, f"#!/bin/sh\n{script}\n").chmod(0o755)
        if str(tools) not in self.work.env["PATH"]:
            self.work.env["PATH"] = f"{tools}:{self.work.env['PATH']}"

    def wrap_gcc(self, prefix, flags):
        self.tool(f"{prefix}-gcc", f'exec {shutil.which("gcc")} {flags} "$@"')
        self.tool(f"{prefix}-ar", f'exec {shutil.which("ar")} "$@"')

    def doctor(self, *words, **options):
        result = self.work.ecosconfig("doctor", "--json", *words, **{"status": None} | options)
        return json.loads(result.stdout)

    def hazards(self, *words):
        return {hazard["name"]: hazard for hazard in self.doctor(*words)["hazards"]}

    def fix(self, *names):
        self.work.write("ecos.site", "".join(f"fix {name}\n" for name in names))

    def build(self, *words, **options):
        result = self.work.ecosconfig("build", "-j1", "--no-cache", "tests", *words, **options)
        self.said = result.stdout + result.stderr
        return result.returncode == 0

    def status(self):
        """That of the program, which is negative if it crashes."""
        return self.work.run(self.program, status=None, timeout=20).returncode if self.runs else 0

    def disassembly(self):
        objdump = "objdump" if self.runs else "arm-none-eabi-objdump"
        return self.work.run(objdump, "-d", self.program).stdout
