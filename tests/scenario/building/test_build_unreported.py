"""A rebuild follows the files that the compiler's list of dependencies leaves out."""

import shutil

import pytest
from harness import write


def library(board):
    return (board.install / "lib/libtarget.a").read_bytes()


def probe(name):
    return f"#if __has_include({name})\nint it_is_there;\n#else\nint it_is_missing;\n#endif\n"


def test_files_that_the_assembler_reads(either):
    files = {
        "src/a.S": '#define NAME "outer.s"\n.data\n.INCLUDE NAME\n',
        "src/outer.s": '.macro take name\n.incbin "\\name"\n.endm\ntake "my logo.bin"\n',
        "src/my logo.bin": "first logo",
        "src/b.c": '#include "embed.h"\nEMBED("font.bin");\n',
        "src/embed.h": '#define EMBED(name) asm(".data\\n.incbin \\"" name "\\"")\n',
        "src/font.bin": "first font",
        "src/c.c": "/* Not even .incbin in a comment costs a second run. */\n",
    }
    top = either.package("demo", "compile a.S b.c c.c", files)
    either.start()
    assert either.build().count("c.c") == 1
    assert either.build() == []
    write(top / "src/my logo.bin", "second logo")
    assert set(either.build()) == {"a.S"} and b"second logo" in library(either)
    write(top / "font.bin", "hiding font")
    assert set(either.build()) == {"b.c"} and b"hiding font" in library(either)
    either.assert_equals_clean_build()
    (top / "src/my logo.bin").unlink()
    assert either.run(status=None).returncode != 0


def test_a_configuration_header_that_the_assembler_reads(board):
    option = "cdl_option NUM_SPEED { flavor data; default_value 1 }"
    board.package("demo", f"compile a.S\n{option}", {"src/a.S": '.incbin "pkgconf/demo.h"\n'})
    board.start()
    board.build()
    board.set(NUM_SPEED=77)
    board.build()
    assert b"#define NUM_SPEED 77" in library(board)


def test_an_assembler_that_does_not_tell_runs_in_every_build(board):
    mute = '#!/bin/sh\ncase "$*" in *--MD*) exit 1 ;; esac\nexec spy-gcc "$@"\n'
    write(board.tools / "mute-gcc", mute).chmod(0o755)
    top = board.package("demo", "compile a.S", {"src/a.S": '.incbin "x"\n', "src/x": "first"})
    board.start()
    board.build("CC=mute-gcc")
    write(top / "src/x", "second text")
    assert set(board.build("CC=mute-gcc")) == {"a.S"} and b"second text" in library(board)


@pytest.mark.parametrize("place", ["include", "src/deep", "system"])
def test_a_probed_header_comes_and_goes(board, place):
    stand_in = "#ifndef __has_include\n#define __has_include(name) 0\n#endif\n"
    files = {
        "include/other.h": "",
        "src/a.c": '#include "deep/probe.h"\n',
        "src/deep/probe.h": stand_in + probe('"new/extra.h"'),
    }
    top = board.package("demo", "compile a.c", files)
    own = f'#!/bin/sh\nexec spy-gcc -isystem {top}/system "$@"\n'
    write(board.tools / "own-gcc", own).chmod(0o755)
    board.start()
    board.build("CC=own-gcc")
    assert board.build("CC=own-gcc") == []
    header = write(top / place / "new/extra.h", "")
    assert board.build("CC=own-gcc") == ["a.c"] and b"it_is_there" in library(board)
    assert board.build("CC=own-gcc") == []
    header.unlink()
    assert board.build("CC=own-gcc") == ["a.c"] and b"it_is_missing" in library(board)


def test_a_probe_for_a_macros_value_is_made_in_every_build(either):
    top = either.package("demo", "compile a.c", {"src/a.c": "#define X <x.h>\n" + probe("X")})
    either.start()
    either.build()
    write(top / "include/x.h", "")
    assert either.build() == ["a.c"] and b"it_is_there" in library(either)


def test_a_restored_object_knows_what_it_probed(board):
    top = board.package("demo", "compile a.c", {"src/a.c": probe("<x.h>")})
    board.configure()
    board.work.ecosconfig("build", "--builddir=../first")
    assert "CACHE  install" in board.work.ecosconfig("build").stdout
    assert board.build() == []
    write(top / "include/x.h", "")
    assert board.build() == ["a.c"] and b"it_is_there" in library(board)


@pytest.mark.parametrize(
    ("name", "found", "hiding"),
    [
        ("<sub/x.h>", "../system/include/newlib/sub/x.h", "include/sub/x.h"),
        ("<x.h>", "../vendor/x.h", "src/x.h"),
        ('"sub/x.h"', "src/sub/x.h", "src/deep/sub/x.h"),
    ],
    ids=["system", "isystem", "beside its includer"],
)
def test_a_new_header_hides_one_wherever_that_lies(board, name, found, hiding):
    files = {"src/a.c": '#include "deep/a.h"\n', "src/deep/a.h": f"#include {name}\n"}
    top = board.package("demo", "compile a.c", files | {"include/other.h": "", found: ""})
    own = f'#!/bin/sh\nexec spy-gcc -isystem {top.parent}/system/include/newlib "$@"\n'
    write(board.tools / "own-gcc", own).chmod(0o755)
    words = ["CC=own-gcc", f"CFLAGS=-isystem {top.parent}/vendor"]
    board.start()
    board.build(*words)
    write(top / hiding, "int from_the_new_one;\n")
    assert board.build(*words) == ["a.c"] and b"from_the_new_one" in library(board)


def test_files_that_flags_name(board):
    body = """
        compile a.c
        make {
            <PREFIX>/lib/b.o : <PACKAGE>/src/a.c
            $(CC) -c $(CFLAGS) -o $@ $<
        }
        cdl_option CYGPKG_DEMO_TESTS { flavor data; no_define; calculated { "tests/t" } }
    """
    board.package("demo", body, {"src/a.c": "int NAME;\n", "tests/t.c": "int main() {}\n"})
    inner = write(board.work.root / "inner flags", "-DNAME=first_name\n")
    outer = write(board.work.root / "outer", f"-g '@{inner}'\n")
    script = write(board.work.root / "more.ld", "first_symbol = 1;\n")
    board.start()
    board.set(CYGBLD_GLOBAL_CFLAGS=f"@{outer}", CYGBLD_GLOBAL_LDFLAGS=f"-Wl,-Map,map,{script}")
    board.build("tests")
    assert board.build("tests") == [] and "LINK" not in board.result.stdout
    write(script, "second_symbol = 1;\n")
    assert board.build("tests") == []
    assert b"second_symbol" in (board.install / "tests/demo/current/tests/t").read_bytes()
    write(inner, "-DNAME=second_name\n")
    board.build()
    assert b"second_name" in library(board)
    assert b"second_name" in (board.install / "lib/b.o").read_bytes()


def test_a_step_follows_what_its_assembler_reads(board):
    step = """make {
        <PREFIX>/lib/boot.o : <PACKAGE>/src/boot.S
        $(CC) -c $(INCLUDE_PATH) -o $@ $<
    }"""
    files = {"src/boot.S": '#include "a.h"\n.incbin "rom"\n', "src/a.h": "", "src/rom": "first"}
    top = board.package("demo", step, files)
    board.start()
    board.build()
    assert board.build() == []
    with open(top / "src/rom", "w") as rom:
        rom.write("second rom")
    board.build()
    assert b"second rom" in (board.install / "lib/boot.o").read_bytes()


@pytest.mark.skipif(not shutil.which("ccache"), reason="needs ccache")
def test_ccache_is_not_believed_where_it_cannot_know(board):
    files = {
        "include/other.h": "",
        "src/hidden.c": "#include <x.h>\n",
        "src/x.h": "",
        "src/prober.c": probe("<y.h>"),
        "src/taker.S": '.include "z.s"\n',
        "src/z.s": "",
    }
    top = board.package("demo", "compile hidden.c prober.c taker.S", files)
    # ccache distrusts files as new as these, and so would not look them up by name.
    board.work.env["CCACHE_SLOPPINESS"] = "include_file_mtime,include_file_ctime"
    words = ["LAUNCHER=ccache", "CC=gcc"]
    board.start()
    board.build(*words)
    write(top / "include/x.h", "int from_the_new_one;\n")
    write(top / "include/y.h", "")
    write(top / "src/z.s", '.ascii "included text"\n')
    for _ in range(2):
        board.build(*words)
        for text in (b"from_the_new_one", b"it_is_there", b"included text"):
            assert text in library(board)
        board.build("clean")
