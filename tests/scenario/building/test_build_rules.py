"""The repository's rules.mak decides the commands, and steps get the variables that sources get."""

import os

import pytest
from harness import write

COMPILE = "$(CC) -c $(INCLUDE_PATH) $(ACTUAL_CFLAGS) -o $(@D)/$(OBJECT_PREFIX)_$(*F).o $<"


def rules(repository, flags="", more="", recipe=COMPILE):
    text = f"ACTUAL_CFLAGS = $(CFLAGS) {flags}\n{more}\n%.o.d: %.c\n\t@mkdir -p $(@D)\n\t{recipe}\n"
    return write(repository / "pkgconf/rules.mak", f"{text}\t@touch $@\n".encode())


def symbols(board):
    return board.work.run("nm", board.install / "lib/libtarget.a").stdout.split()


@pytest.fixture
def demo(board):
    board.top = board.package(
        "demo", "compile a.c b.c", {"src/a.c": "int a;\n", "src/b.c": "int b;\n"}
    )
    return board


def test_a_vendors_flags_are_followed_file_by_file(demo):
    repository = demo.work.repository
    local = write(repository / "pkgconf/local.mak", "src/b.o.d: CFLAGS += -Db=special\n")
    rules(repository, "-Da=erratum", "include $(REPOSITORY)/pkgconf/local.mak")
    demo.start()
    assert "-finline-limit" not in demo.run("V=1").stdout
    assert {"erratum", "special"} <= set(symbols(demo))
    write(local, "src/b.o.d: CFLAGS += -Db=changed\n")
    assert demo.build() == ["b.c"] and "changed" in symbols(demo)
    demo.work.ecosconfig("build", "--builddir=one")
    assert "CACHE  install" in demo.work.ecosconfig("build", "--builddir=two").stdout
    write(repository / "pkgconf/rules.mak", "\n")
    assert "-finline-limit" in demo.run("V=1").stdout


def test_without_fixes_the_rules_alone_edit_the_flags(demo):
    rules(demo.work.repository, "-std=gnu++14")
    demo.start()
    assert " -std=gnu++14 " in demo.run("V=1").stdout


def test_without_fixes_the_built_in_rules_keep_a_flag_for_the_other_language(demo):
    demo.start()
    demo.work.ecosconfig("set", "CYGBLD_GLOBAL_CFLAGS+=-fno-use-cxa-atexit")
    assert " -fno-use-cxa-atexit " in demo.run("V=1").stdout
    assert " -fno-use-cxa-atexit " in demo.work.read("compile_commands.json")


def test_another_suffix_further_commands_and_the_link(demo):
    work = demo.work
    more = (
        f"%.o.d: %.cc\n\t{COMPILE}\n"
        "%.o.d: %.asm\n\tas -o $(@D)/$(OBJECT_PREFIX)_$(*F).o $<\n"
        "%.d: %.c\n\t$(CC) -c -o $*.o $<\n"
        "$(PREFIX)/tests/$(PACKAGE)/%: %.d\n\t$(CC) -o $@ $*.o -Wl,--defsym=vendor=1\n"
    )
    names = write(work.root / "names", "a renamed\n")
    rename = f"\n\tobjcopy --redefine-syms={names} $(@D)/$(OBJECT_PREFIX)_$(*F).o"
    rules(work.repository, more=more, recipe=COMPILE + rename)
    tests = 'cdl_option CYGPKG_DEMO_TESTS { flavor data; no_define; calculated { "t" } }'
    files = {"src/c.cc": "int c;\n", "src/d.asm": ".globl d\nd:\n", "t.c": "int main() {}\n"}
    demo.package("demo", f"compile a.c c.cc d.asm\n{tests}", files)
    assert demo.start().stderr == ""
    demo.run("tests")
    assert {"renamed", "c", "d"} <= set(symbols(demo))
    assert b"vendor" in (demo.install / "tests/demo/current/t").read_bytes()
    assert demo.run("tests").stdout == "build finished\ntests finished\n"
    write(names, "a again\n")
    demo.run()
    assert "again" in symbols(demo)


OBJECT = "$(@D)/$(OBJECT_PREFIX)_$(*F).o"


@pytest.mark.parametrize(
    "recipe",
    [
        f"mkdir -p $(PREFIX)/lists\n\t{COMPILE}\n\tnm {OBJECT} > $(PREFIX)/lists/$(*F)",
        f"mkdir -p $(@D) $(PREFIX)/lists && touch $(PREFIX)/lists/$(*F) && {COMPILE}",
        f"{COMPILE} && touch $@ && install -D {OBJECT} $(PREFIX)/lists/$(*F)",
        f"{COMPILE}\n\tcp {OBJECT} $@.x && install -D {OBJECT} $(PREFIX)/lists/$(*F); rm $@.x",
        f"{COMPILE}\n\techo `install -D {OBJECT} $(PREFIX)/lists/$(*F)`",
    ],
)
def test_side_effects_among_a_rules_bookkeeping_happen(demo, recipe):
    rules(demo.work.repository, recipe=recipe)
    demo.start()
    demo.run()
    assert sorted(os.listdir(demo.install / "lists")) == ["a", "b", "board"]


def test_what_a_link_makes_beside_a_test_is_made_again_and_removed(demo):
    more = (
        "%.d: %.c\n\t$(CC) -c -o $*.o $<\n"
        "$(PREFIX)/tests/$(PACKAGE)/%: %.d\n\t$(CC) -o $@ $*.o\n\tnm $@ > $@.names\n"
    )
    rules(demo.work.repository, more=more)
    tests = 'cdl_option CYGPKG_DEMO_TESTS { flavor data; no_define; calculated { "t" } }'
    demo.package("demo", tests, {"t.c": "int main() {}\n"})
    demo.start()
    names = demo.install / "tests/demo/current/t.names"
    demo.run("tests")
    names.unlink()
    demo.run("tests")
    assert names.exists() and "LINK" not in demo.run("tests").stdout
    demo.work.ecosconfig("remove", "demo")
    demo.run("tests")
    demo.assert_equals_clean_build("tests")


def test_each_layer_has_its_own_rules_or_the_next(demo):
    work = demo.work
    base, layer = work.repository, work.root / "layer"
    rules(base, "-Dboard=based -Down=based_too")
    work.repository = layer
    write(layer / "ecos.db", "")
    demo.package("own", "compile own.c", {"own.c": "int own;\n"})
    work.env["ECOS_REPOSITORY"] = f"{layer}:{base}"
    demo.start()
    demo.run()
    assert {"based", "based_too"} <= set(symbols(demo))
    rules(layer, "-Dboard=wrong -Down=layered")
    demo.run()
    assert {"based", "layered"} <= set(symbols(demo))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("$(error no licence)\n", "no licence"), ("X = 1\n", "no rule here compiles src/board.c")],
)
def test_rules_that_cannot_be_followed_stop_only_the_build(demo, text, cause):
    acted = demo.work.root / "acted"
    write(demo.work.repository / "pkgconf/rules.mak", f"Y := $(shell touch {acted})\n{text}")
    demo.start()
    assert not acted.exists()
    errors = demo.run(status=2).stderr
    assert "rules.mak: error:" in errors and cause in errors and "build_rules builtin" in errors
    demo.work.write("ecos.site", "build_rules builtin\n")
    assert demo.build() == ["a.c", "b.c", "board.c"]


def out(board, recipe, priority=300):
    step = f"make -priority {priority} {{\n<PREFIX>/out : <PACKAGE>/a.c\n{recipe}\n}}"
    return board.package("demo", f"compile a.c\n{step}", {"a.c": "int NAME;\n"})


def test_steps_get_the_variables_that_sources_get(either):
    out(either, "echo $(filter -D%,$(CFLAGS)) > $@")
    either.start()
    if either.tool == "make":
        either.run("-e", env={"CFLAGS": "-DNAME=chosen"})
    else:
        either.work.write("product.mk", "all: ; ninja\n")
        either.work.run("make", "-f", "product.mk", "CFLAGS=-DNAME=chosen")
    is_chosen = either.tool == "make"
    assert ("chosen" in symbols(either)) == is_chosen
    assert ("chosen" in either.work.read("install/out")) == is_chosen


def test_a_callers_variables_do_not_collide(board):
    out(board, "echo $(PACKAGE) > $@")
    board.start()
    names = [
        "job",
        "compiler",
        "install",
        "settings",
        "archiver",
        "top",
        "here",
        "PACKAGE",
        "TESTS",
        "VPATH",
        "ECOSCONFIG",
    ]
    board.run("-C", "demo/current", *(f"{name}=mine" for name in names))
    assert "NAME" in symbols(board) and board.work.read("install/out") == "demo/current\n"


def test_a_steps_make_has_the_jobserver_and_is_not_forced(board):
    top = out(board, "$(MAKE) -s -f $(<D)/own.mk > $@")
    write(top / "own.mk", f"all: {top}/shipped ; @echo $(MAKEFLAGS)\n{top}/shipped: ; false\n")
    write(top / "shipped", "")
    board.start()
    assert board.run("-B", "-j3").stderr == ""
    assert "--jobserver-" in board.work.read("install/out")


def test_a_dry_run_of_make_builds_nothing(board):
    board.start()
    assert board.build("-n") == [] and not (board.install / "lib/libtarget.a").exists()


@pytest.mark.parametrize("flag", ["-DNAME=`cat {}`", "-DNAME=$(shell cat {})", "-DNAME=$$(cat {})"])
def test_a_flag_that_a_command_gives(either, flag):
    out(either, "touch $@")
    name = write(either.work.root / "name", "first")
    either.start()
    either.set(CYGBLD_GLOBAL_CFLAGS=flag.format(name))
    either.run()
    assert either.build() == []
    write(name, "second")
    assert either.build() == ["a.c", "board.c"] and "second" in symbols(either)


def test_a_wrapper_that_takes_flags_from_the_environment(board):
    out(board, "touch $@")
    write(board.tools / "spy-gcc", '#!/bin/sh\nexec gcc "$@" $EXTRA\n')
    board.configure()
    board.work.ecosconfig("build", "--builddir=first")
    board.work.ecosconfig("build", env={"EXTRA": "-DNAME=extra"})
    assert "extra" in symbols(board)
    board.run()
    assert "NAME" in symbols(board)


def test_a_compiler_is_probed_by_compiling(board):
    lenient = 'case "$*" in *" -E "*|-E*) exit 0 ;; *-prefix-map*) exit 1 ;; esac'
    write(board.tools / "spy-gcc", f'#!/bin/sh\n{lenient}\nexec gcc "$@"\n')
    board.start()
    assert "prefix-map" not in board.run("V=1").stdout


def test_a_source_does_not_see_a_late_steps_header(board):
    probe = "#if __has_include(<late.h>)\nint seen;\n#endif\n"
    step = "make {\n<PREFIX>/include/late.h : <PACKAGE>/a.c\necho > $@\n}"
    top = board.package("demo", f"compile a.c\n{step}", {"a.c": probe})
    board.start()
    board.run()
    assert board.build() == []
    write(top / "a.c", probe + "int edited;\n")
    assert board.build() == ["a.c"] and "seen" not in symbols(board)
    write(top / "a.c", "#include <late.h>\n")
    assert "late.h: No such file" in board.run(status=2).stderr


def test_plain_make_sees_a_precompiled_header_and_one_that_a_macro_finds(board):
    files = {
        "src/a.c": '#include "a.h"\n',
        "src/a.h": "int plain;\n",
        "src/b.c": '#include "deep/b.h"\n',
        "src/deep/b.h": '#define NAME "sub/x.h"\n#include NAME\n',
        "src/sub/x.h": "",
        "include/none.h": "",
    }
    top = board.package("demo", "compile a.c b.c", files)
    board.start()
    board.run()
    write(top / "src/deep/sub/x.h", "int nearer;\n")
    other = write(board.work.root / "other.h", "int precompiled;\n")
    board.work.run("gcc", "-g", "-o", top / "src/a.h.gch", other)
    assert board.build() == ["a.c", "b.c"] and {"nearer", "precompiled"} <= set(symbols(board))


def test_applications_are_reproducible(board):
    work = board.work
    board.package("demo", files={"include/a.h": "static const char *where = __FILE__;\n"})
    source = work.write("app.c", "#include <a.h>\nconst char *ask(void) { return where; }\n")
    makefile = work.write(
        "app.mk",
        "include $(INSTALL)/include/pkgconf/ecos.mak\n"
        f"app.o: ; gcc -c $(ECOS_GLOBAL_CFLAGS) -g0 -I$(INSTALL)/include {source}\n",
    )
    board.configure()
    objects = []
    for name in ("one", "another"):
        tree = work.directory / name
        work.ecosconfig("build", f"--builddir={name}")
        assert all(entry.is_file() for entry in os.scandir(tree / "install/lib"))
        path = {"PKG_CONFIG_PATH": str(tree / "install/share/pkgconfig")}
        flags = work.run("pkg-config", "--cflags", "ecos", env=path).stdout.split()
        for command in (
            ["make", "-Bf", makefile, "INSTALL=install"],
            ["make", "-Bf", makefile, f"INSTALL={tree}/install"],
            ["gcc", "-c", *flags, "-g0", source],
        ):
            work.run(*command, cwd=tree)
            objects.append((tree / "app.o").read_bytes())
    assert len(set(objects)) == 1 and b"/ecos/install/include/a.h" in objects[0]
