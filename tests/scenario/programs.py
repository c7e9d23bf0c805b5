"""Linked programs, for the tests of `size` and `sbom`."""

import json

from terms import package

FLAGS = "-g -Os -fno-pie -ffunction-sections -fdata-sections -fno-asynchronous-unwind-tables"
LINK_FLAGS = "-g -no-pie -nostdlib -Wl,--gc-sections -Wl,--build-id=none"
BOARD = f"""
cdl_package CYGPKG_BOARD {{
    hardware
    make {{
        <PREFIX>/lib/target.ld : <PACKAGE>/src/board.ld <PREFIX>/include/pkgconf/board.h
        $(CC) -E -P -undef -x c $(INCLUDE_PATH) -o $@ $<
    }}
    cdl_option CYGNUM_BOARD_STACK {{ flavor data; default_value 256 }}
    cdl_option CYGNUM_BOARD_BOOT_AREA {{ flavor data; default_value 1024 }}
    cdl_option CYGBLD_GLOBAL_COMMAND_PREFIX {{ flavor data; no_define; default_value {{ "" }} }}
    cdl_option CYGBLD_GLOBAL_CFLAGS {{ flavor data; no_define; default_value {{ "{FLAGS}" }} }}
    cdl_option CYGBLD_GLOBAL_LDFLAGS {{ flavor data; no_define; default_value {{ "{LINK_FLAGS}" }} }}
}}
"""
SCRIPT = """
#include <pkgconf/board.h>
GROUP(libtarget.a -lgcc)
ENTRY(main)
MEMORY
{
    flash (rx) : ORIGIN = 0x10000, LENGTH = (1 << 4) * 1K
    sram (rw!x) : org = ORIGIN(flash) + 1M, len = 0x2000 - CYGNUM_BOARD_BOOT_AREA
}
SECTIONS
{
    .text : { *(.text*) *(.rodata*) } > flash
    .data : { *(.data*) } > sram AT > flash
    .bss (NOLOAD) : { *(.bss*) *(COMMON) } > sram
    .stack (NOLOAD) : { . += CYGNUM_BOARD_STACK; } > sram
    /DISCARD/ : { *(.eh_frame) *(.note*) }
}
"""


class Product:
    """A board with flash and RAM, whose programs the host's compiler links but cannot run."""

    def __init__(self, work):
        self.work = work
        self.names = []
        work.package("CYGPKG_BOARD", BOARD, files={"src/board.ld": SCRIPT}, hardware=True)
        work.target("board", "CYGPKG_BOARD")
        work.template("default")

    def package(self, name, body="", files=None, **options):
        self.names.append(f"CYGPKG_{name}")
        return package(self.work, name, body, files=files, **options)

    def configure(self):
        self.work.ecosconfig("new", "board")
        self.work.ecosconfig("add", *self.names)

    def link(self, source, *flags, output="app.elf", name="app.c"):
        """Builds the libraries, and links a program by hand. The flags come last."""
        self.work.ecosconfig("build", "--no-cache")
        self.work.write(name, source)
        words = f"{FLAGS} {LINK_FLAGS} -Iinstall/include -Linstall/lib -Ttarget.ld".split()
        self.work.run("gcc", name, *words, *flags, "-o", output)

    def project(self, source, lines=""):
        self.work.write("src/main.c", source)
        start = f"target board\nadd {' '.join(self.names)}\nprogram app {{ sources src/*.c }}\n"
        self.work.write("ecos.project", start + lines)


def sizes(work, *words, **options):
    return json.loads(work.ecosconfig("size", "--json", *words, **options).stdout)


def binutils_sizes(work, program, prefix=""):
    text, data, bss = map(int, work.run(f"{prefix}size", program).stdout.split()[6:9])
    return text + data, data + bss


def by_name(rows):
    return {row["name"]: row for row in rows}
