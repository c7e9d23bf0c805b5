"""What `ecosconfig tree` writes, and what a first build makes of it."""

import json
import os
import shlex

import pytest
from firmware import contents
from harness import write


def commands(board):
    entries = json.loads(board.work.read("compile_commands.json"))
    return {os.path.basename(entry["file"]): entry for entry in entries}


def flags(board, source):
    words = shlex.split(commands(board)[source]["command"])
    return [word for word in words[2:-3] if not word.startswith("-I")]


def exported(board):
    board.run("headers")
    include = board.install / "include"
    names = (str(path.relative_to(include)) for path in include.rglob("*") if path.is_file())
    return sorted(name for name in names if not name.startswith("pkgconf/") or "mlt" in name)


def test_header_has_the_frame_and_each_flavor(board):
    board.package(
        "io_demo",
        """
        cdl_option X_ON { default_value 1 }
        cdl_option X_OFF { default_value 0 }
        cdl_option X_WORD { flavor data; default_value { "RAM" } }
        cdl_option X_NEGATIVE { flavor booldata; default_value -- -1 }
        cdl_option X_EMPTY { flavor data; default_value { "" } }
        cdl_option X_HIDDEN { active_if 0; default_value 1 }
        cdl_interface X_COUNT {}
        """,
    )
    board.start()
    assert board.work.read("install/include/pkgconf/io_demo.h") == (
        "#ifndef CYGONCE_PKGCONF_IO_DEMO_H\n#define CYGONCE_PKGCONF_IO_DEMO_H\n"
        "/*\n * File <pkgconf/io_demo.h>\n *\n"
        " * This file is generated automatically by the configuration\n"
        " * system. It should not be edited. Any changes to this file\n"
        " * may be overwritten.\n */\n\n"
        "#define X_ON 1\n#define X_WORD RAM\n#define X_WORD_RAM\n#define X_NEGATIVE -1\n"
        "#define X_EMPTY \n#define X_EMPTY_\n#define X_COUNT 0\n#define X_COUNT_0\n\n#endif\n"
    )


def test_properties_write_in_a_fixed_order(board):
    board.package(
        "demo",
        r"""
        set greeting hello
        cdl_option X {
            define_proc {
                puts $::cdl_header "/* \"plain\" */"
                puts $cdl_system_header "/* $greeting $cdl_pkgdir */"
            }
            if_define A B
            define -file=system.h -format=%o Y
            define_format 0x%04x
            flavor data
            default_value 42
        }
        cdl_option TEXT { flavor data; default_value { "a [b] $c" }; define_format "\\\"%s\\\"" }
        """,
    )
    board.start()
    assert board.header("demo.h") == [
        "#define X 0x002a",
        "#define X_42",
        "#ifdef A",
        "# define B 1",
        "#endif",
        '/* "plain" */',
        '#define TEXT "a [b] $c"',
    ]
    assert board.header("system.h")[-3:] == [
        "#define Y 52",
        "#define Y_42",
        "/* hello demo/current */",
    ]


@pytest.mark.parametrize(
    ("version", "numbers"),
    [("current", "CYGNUM_VERSION_CURRENT -1 -1"), ("v3_0", "3 0 -1"), ("v1_02-3beta", "1 02 -3")],
)
def test_version_macros(board, version, numbers):
    board.package("demo", version=version)
    board.start()
    parts = zip(["MAJOR", "MINOR", "RELEASE"], numbers.split())
    assert board.header("system.h")[-3:] == [
        f"#define CYGNUM_DEMO_VERSION_{part} {number}" for part, number in parts
    ]


def test_headers_can_be_shared_and_named_freely(board):
    for short, header in [("a", "sub/a-b.h"), ("b", "system.h"), ("c", "sub/a-b.h")]:
        board.package(short, f"define_header {header}\ncdl_option X_{short} {{ default_value 1 }}")
    board.package("idle", "active_if 0\ncdl_option X_idle { default_value 1 }\ncompile idle.c")
    board.start()
    assert board.header("sub/a-b.h") == ["#define X_a 1", "#define X_c 1"]
    assert "CYGONCE_PKGCONF_SUB_A_B_H" in board.work.read("install/include/pkgconf/sub/a-b.h")
    assert "#define X_b 1" in board.header("system.h")
    assert board.header("idle.h") == []
    assert not (board.work.directory / "idle").exists()


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("define_proc {\n error broken\n}", "demo.cdl:3: error: broken"),
        ('cdl_option X { flavor data; default_value {"a"}; define_format %d }', "format is `%d`"),
        ("define_header ../../escape.h", "is not below include/pkgconf"),
        ("include_dir ../..", "outside the install tree"),
    ],
)
def test_a_faulty_package_leaves_no_tree(board, body, complaint):
    board.package("demo", body, {"include/demo.h": ""})
    assert complaint in board.start(status=1).stderr
    assert os.listdir(board.work.directory) == ["ecos.ecc"]


def test_no_updates_writes_nothing(board):
    board.start("-n", "--builddir=elsewhere")
    assert os.listdir(board.work.directory) == ["ecos.ecc"]


def test_bad_places_and_generators_are_refused(board):
    board.configure()
    work = board.work
    assert "make or ninja" in work.ecosconfig("tree", "--generator=scons", status=1).stderr
    assert "line end" in work.ecosconfig("--prefix=a\nb", "tree", status=1).stderr
    (work.root / "alias").symlink_to(work.repository)
    assert "repository itself" in work.ecosconfig("tree", "--builddir=../alias", status=1).stderr
    assert "ecos.ecc" in work.ecosconfig("tree", "--builddir=ecos.ecc/x", status=1).stderr


def test_a_repeated_tree_touches_nothing(either):
    either.start()

    def times():
        files = (path for path in either.work.directory.rglob("*") if path.is_file())
        return {path: path.stat().st_mtime_ns for path in files}

    before = times()
    either.work.ecosconfig("tree")
    assert times() == before


def test_three_layouts_of_exported_headers(board):
    everywhere = ["top.h", "src/own.inl", "src/a.c", ".hidden.h", "CVS/old.h"]
    below = ["include/a.txt", "include/sub/b.h", "include/b.h~", "include/pkgconf/other.h"]
    layouts = ["include/pkgconf/mlt_x.h", "include/pkgconf/mlt_x.ldi", "include/pkgconf/mlt_x.mlt"]
    board.package("flat", "include_dir flat", dict.fromkeys(everywhere, ""))
    board.package("usual", "include_dir ./usual", dict.fromkeys(everywhere + below + layouts, ""))
    board.package("named", "include_files sub/b.h top.h", dict.fromkeys(everywhere + below, ""))
    board.package("none", "include_dir none\ninclude_files", {"include/a.h": ""})
    board.start()
    assert exported(board) == [
        "flat/src/own.inl",
        "flat/top.h",
        "pkgconf/mlt_x.h",
        "pkgconf/mlt_x.ldi",
        "sub/b.h",
        "top.h",
        "usual/a.txt",
        "usual/sub/b.h",
    ]
    assert not (board.install / "include/pkgconf/ecos.mak").exists()


def test_the_first_export_wins_and_is_writable(board):
    first = board.package("first", files={"include/same.h": "first"})
    second = board.package("second", files={"include/same.h": "second"})
    (first / "include/same.h").chmod(0o555)
    board.start()
    board.run("headers")
    write(second / "include/same.h", "edited")
    assert board.run("headers").stdout == "headers finished\n"
    assert board.work.read("install/include/same.h") == "first"
    assert (board.install / "include/same.h").stat().st_mode & 0o700 == 0o700


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("include_files absent.h", "absent.h: error: cannot export"),
        ("compile absent.c", "absent.c: error: its package has no such source"),
        ("compile odd.cc", "odd.cc: error: cannot be compiled"),
    ],
)
def test_a_missing_or_unknown_file_stops_only_the_build(board, body, complaint):
    board.package("demo", body, {"src/odd.cc": ""})
    board.start()
    assert complaint in board.run(status=2).stderr


def test_flags_are_edited_by_package_and_language(board):
    board.package(
        "demo",
        """
        compile a.c b.cxx
        cdl_option CYGPKG_DEMO_CFLAGS_ADD {
            active_if 0; flavor data; default_value { "-DP=$(PACKAGE) -O1" }
        }
        cdl_option CYGPKG_DEMO_CFLAGS_REMOVE { flavor data; default_value { "-O2" } }
        """,
        {"src/a.c": "", "b.cxx": ""},
    )
    board.configure()
    board.set(CYGBLD_GLOBAL_CFLAGS="-O2 -fno-rtti -Wstrict-prototypes -finit-priority -O2")
    board.work.ecosconfig("tree")
    own = ["-DP=demo/current", "-O1"]
    assert flags(board, "a.c") == ["-finline-limit=7000", "-Wstrict-prototypes", *own]
    assert flags(board, "b.cxx") == ["-finline-limit=7000", "-fno-rtti", *own]
    assert commands(board)["a.c"]["directory"] == str(board.work.directory / "demo/current")

    write(board.work.repository / "pkgconf/rules.mak", "# as in eCos 2.0\n")
    board.work.ecosconfig("tree")
    assert flags(board, "a.c") == ["-fno-rtti", "-Wstrict-prototypes", "-finit-priority", *own]


def test_quotes_and_hashes_in_flags_survive(either):
    source = "const char *text = TEXT, *shell = SHELL;\n"
    either.package("demo", "compile a.c", {"src/a.c": source})
    either.configure()
    given = """-DTEXT='"a#b$$c"' -DSHELL=\\"$(shell echo out)\\\""""
    either.set(CYGBLD_GLOBAL_CFLAGS=given)
    either.work.ecosconfig("tree", f"--generator={either.tool}")
    either.run()
    assert b"a#b$c\0out\0" in (either.install / "lib/libtarget.a").read_bytes()
    assert '-DTEXT="a#b$c"' in flags(either, "a.c")
    either.work.write(
        "application.mk",
        "include install/include/pkgconf/ecos.mak\n"
        "$(info $(firstword $(ECOS_GLOBAL_CFLAGS)) $(ECOS_COMMAND_PREFIX))\nall:;@:\n",
    )
    shown = either.work.run("make", "-f", "application.mk").stdout
    assert shown == """-DTEXT='"a#b$c"' spy-\n"""


def test_flags_may_use_any_of_makes_functions(either):
    either.start()
    either.set(CYGBLD_GLOBAL_CFLAGS="$(addprefix -D,A B) -DIN=$(notdir $(CURDIR))")
    assert "-DA -DB -DIN=current" in either.run(env={"V": "1"}).stdout


def test_members_keep_their_order_and_their_namesakes(board):
    sources = ["src/z.c", "src/one/same.c", "src/two/same.c", "src/both.c", "src/both.cxx"]
    top = board.package(
        "demo",
        "compile z.c one/same.c two/same.c z.c both.cxx both.c\ncompile -library=libextras.a z.c",
        {name: f"int v{number};\n" for number, name in enumerate(sources)},
    )
    board.start()
    assert board.build("-j4").count("z.c") == 1
    write(top / "src/two/same.c", "int edited;\n")
    board.build()
    assert board.members()[1:] == [
        "demo_z.o",
        "demo_same.o",
        "demo_same.o",
        "demo_both.o",
        "demo_both.c.o",
    ]
    assert board.members("libextras.a") == ["demo_z.o"]
    symbols = board.work.run("nm", board.install / "lib/libtarget.a").stdout.split()
    assert {"v1", "edited", "v3", "v4"} <= set(symbols)


def test_only_six_lines_of_the_makefile_say_export(board):
    board.package("exporter", "compile export.c", {"src/export.c": ""})
    board.start()
    assert [line for line in board.work.read("makefile").splitlines() if "export" in line] == [
        "export HOST := UNIX",
        f"export PREFIX := {board.install}",
        "export COMMAND_PREFIX := spy-",
        "export CC := $(COMMAND_PREFIX)gcc",
        "export OBJCOPY := $(COMMAND_PREFIX)objcopy",
        "export AR := $(COMMAND_PREFIX)ar",
    ]
    assert "export.c" in board.build()


def with_tests(board):
    listed = 'cdl_option CYGPKG_%s_TESTS { flavor data; calculated { "%s" } }'
    program = "extern int board;\nint main(void) { return board; }\n"
    board.package("good", listed % ("GOOD", "tests/t1.c"), {"tests/t1.cxx": program})
    broken = "extern int absent;\nint main(void) { return absent; }\n"
    board.package("bad", listed % ("BAD", "t2"), {"t2.c": broken})
    board.start()
    return board.install / "tests/good/current/tests/t1"


def test_tests_are_linked_with_the_libraries(either):
    program = with_tests(either)
    either.run(program)
    either.work.run(program)
    assert either.run("tests", status=None).returncode != 0
    result = either.run("tests", env={"IGNORE_LINK_ERRORS": "y", "EXEEXT": ".elf"})
    assert "tests finished" in result.stdout
    assert os.listdir(program.parent) == ["t1.elf"]


def test_a_package_directory_takes_goals(board):
    program = with_tests(board)
    assert board.build("-C", "good/current") == ["board.c"]
    assert board.build("-C", "good/current", "tests") == ["t1.cxx"]
    program.unlink()
    assert board.build("-C", "good/current", program) == []
    assert program.exists()
    board.run("-C", "good/current", "clean")
    assert board.build("-C", "good/current", "tests") == ["t1.cxx"]


def test_clean_leaves_the_install_tree(either):
    either.start()
    either.run()
    installed = contents(either.install)
    either.work.write("board/current/src/makefile_helper.o", "")
    assert "clean finished" in either.run("clean").stdout
    assert os.listdir(either.work.directory / "board/current") in (["makefile"], [])
    assert contents(either.install) == installed
    assert either.build() == ["board.c"]
    if either.tool == "make":
        assert either.build("-j4", "clean", "build") == ["board.c"]


def test_variables_on_the_command_line(board):
    board.start()

    def command(*words, **env):
        return board.run("V=1", *words, env=env).stdout

    assert "-finline-limit" not in command("OLDGCC=1")
    assert " -DMINE -f" in command("CFLAGS=-DMINE -fno-rtti")
    assert "-c -I/first -I" in command(INCLUDE_PATH="-I/first", CC="false", CFLAGS="-bad")
    assert "&& gcc -c" in command("COMMAND_PREFIX=")
    assert board.work.read("install/include/pkgconf/ecos.mak").splitlines()[:3] == [
        "ECOS_GLOBAL_CFLAGS = -g",
        "ECOS_GLOBAL_LDFLAGS = -g",
        "ECOS_COMMAND_PREFIX = ",
    ]
    assert board.run("-s").stdout == "build finished\n"
    board.run(f"PREFIX={board.work.root}/moved")
    assert contents(board.work.root / "moved") == contents(board.install)
    assert "absolute" in board.run("PREFIX=moved", status=2).stderr
