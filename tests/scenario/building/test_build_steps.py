"""Custom steps: their order, their variables, and when they run again."""

import os

import pytest
from harness import write


def step(target, prerequisites, *recipe, how="make"):
    lines = "\n".join(recipe)
    return f"{how} {{\n{target} : {prerequisites}\n{lines}\n}}\n"


def logged(board, *words, **options):
    """Builds, and returns what the steps wrote to $(LOG)."""
    log = write(board.work.root / "steps", "")
    board.build(*words, env={"LOG": str(log)}, **options)
    return log.read_text().split()


def note(name, how):
    return step(name, "none", f"@echo {name} >> $(LOG)", "", "touch $@", how=how)


def test_steps_run_by_priority_then_as_written(either):
    either.package("a", note("a3", "make") + note("a2", "make -priority 50") + note("a1", "make"))
    either.package("b", note("b1", "make -priority 1") + note("b2", "make -priority 50"))
    either.start()
    assert logged(either, "-j8") == ["b1", "a2", "b2", "a3", "a1"]
    assert logged(either) == []


def test_a_recipe_is_make_text_with_the_usual_variables(either):
    recipe = [
        "# a comment",
        "-false",
        "@echo $(notdir $^) $(@F:.txt=.x) $(PACKAGE) $(OBJECT_PREFIX) $(HOST) > $@",
        "echo $$CC $$REPOSITORY $(word 2,$(CFLAGS)) $$(basename $$(pwd)) >> $@",
    ]
    body = step("<PREFIX>/lib/out.txt", "<PACKAGE>/*.in <PACKAGE>/absent", *recipe)
    top = either.package("demo", body, {"a.in": ""})
    either.start()
    either.run(either.install / "lib/out.txt")
    assert either.work.read("install/lib/out.txt").splitlines() == [
        "a.in out.x demo/current demo UNIX",
        f"spy-gcc {either.work.repository} -g current",
    ]
    write(top / "b.in", "")
    either.work.ecosconfig("build", "CC=gcc", "CFLAGS=-w -O1")
    assert either.work.read("install/lib/out.txt").splitlines() == [
        "a.in b.in out.x demo/current demo UNIX",
        f"gcc {either.work.repository} -O1 current",
    ]


def test_a_later_recipe_for_a_target_replaces_the_first(board):
    body = step("out", "<PACKAGE>/a", "false") + step("out", "<PACKAGE>/b", "cat $^ > $@")
    board.package("demo", body, {"a": "a", "b": "b"})
    board.start()
    board.run()
    assert board.work.read("demo/current/out") == "ba"


def test_steps_supply_sources_and_members(either):
    compile_it = "$(CC) $(CFLAGS) -c -o $@ $<"
    either.package(
        "demo",
        "compile made.c plain.c\n"
        + step("src/made.c", "<PACKAGE>/src/plain.c", "mkdir -p src", "sed s/plain/made/ $< > $@")
        + step("own.o", "src/plain.c", compile_it, how="make_object")
        + step(
            "heap.o.d",
            "<PACKAGE>/src/plain.c",
            "$(CC) -Wp,-MD,$@ -c -o $(OBJECT_PREFIX)_heap.o $<",
            how="make_object -library libheap.a",
        )
        + step(
            "flash.o",
            "<PACKAGE>/src/plain.c",
            compile_it,
            "$(AR) rcs $(PREFIX)/lib/libtarget.a $@",
            how="make -priority 1",
        ),
        {"src/plain.c": "int plain;\n"},
    )
    either.start()
    either.build()
    assert either.members() == ["flash.o", "board_board.o", "demo_made.o", "demo_plain.o", "own.o"]
    assert either.members("libheap.a") == ["demo_heap.o"]
    assert either.build() == []


def early(target, *recipe):
    compile_two = "for name in one two; do $(CC) -c -Dplain=$$name -o $$name.o $<; done"
    return step(target, "<PACKAGE>/plain.c", compile_two, *recipe, how="make -priority 1")


@pytest.mark.parametrize(
    "target, recipe",
    [
        ("stamp", "$(AR) rcs $(PREFIX)/lib/libtarget.a two.o one.o; touch $@"),
        ("<PREFIX>/lib/libtarget.a", '$(AR) -r "$@" two.o && $(AR) q $@ one.o'),
        ("one.o", "$(AR) rcs $(PREFIX)/lib/libtarget.a two.o $@"),
        ("one.o", "for o in two one; do ar rcs $$PREFIX/lib/libtarget.a $$o*.o; done"),
    ],
)
def test_a_library_keeps_what_an_early_step_adds(board, target, recipe):
    top = board.package("demo", early(target, recipe), {"plain.c": "int plain;\n"})
    board.start()
    board.build()
    assert board.members() == ["two.o", "one.o", "board_board.o"]
    write(top / "plain.c", "int plain = 1;\n")
    board.work.ecosconfig("build")
    assert board.members() == ["two.o", "one.o", "board_board.o"]
    board.assert_equals_clean_build()


def test_a_library_of_the_steps_is_left_to_them(board):
    body = (
        early("<PREFIX>/lib/libown.a", "$(AR) rcs $@ one.o")
        + early("two.o", "$(AR) rcs $(PREFIX)/lib/libown.a $@")
        + early("list", "$(AR) t $(PREFIX)/lib/libown.a > $@", "-$(AR) t $(PREFIX)/lib/libtarget.a")
    )
    board.package("demo", body, {"plain.c": "int plain;\n"})
    board.start()
    board.build()
    assert board.members("libown.a") == ["one.o", "two.o"]
    assert board.members() == ["board_board.o"]


def test_a_test_program_that_a_step_makes_is_not_linked_again(board):
    program = "tests/demo/current/tests/own"
    listed = 'cdl_option CYGPKG_DEMO_TESTS { flavor data; no_define; calculated { "tests/own" } }\n'
    body = listed + step(f"<PREFIX>/{program}", "none", "mkdir -p $(@D)", "echo special > $@")
    board.package("demo", body, {"tests/own.c": "int main(void) { return 0; }\n"})
    board.start()
    board.run("tests")
    assert (board.install / program).read_bytes() == b"special\n"


def test_undeclared_inputs_and_outputs_are_followed(either):
    script = 'grep SIZE "$PREFIX/include/pkgconf/demo.h" > "$PREFIX/include/size.h"\n'
    top = either.package(
        "demo",
        "compile user.c\n"
        "cdl_option SIZE { flavor data; default_value 1 }\n"
        "cdl_option OTHER { default_value 0 }\n"
        + step("stamp", "none", "sh $(VPATH)/make.sh", "echo x >> $@", how="make -priority 5"),
        {"make.sh": script, "src/user.c": "#include <size.h>\nint size = SIZE;\n"},
    )
    either.start()
    either.build()
    either.set(OTHER=1)
    assert either.build() == []
    either.set(SIZE=2)
    assert either.build() == ["user.c"]
    write(top / "make.sh", script + 'mkdir -p "$PREFIX/share"; : > "$PREFIX/share/side"\n')
    either.build()
    assert either.work.read("demo/current/stamp") == "x\n"
    assert "share/side: warning:" in either.result.stderr
    either.assert_equals_clean_build()
    assert either.build() == [] and "MAKE" not in either.result.stdout
    (either.install / "include/size.h").unlink()
    either.build()
    either.assert_equals_clean_build()

    either.work.ecosconfig("remove", "demo")
    either.build()
    assert (either.install / "share/side").exists()
    assert not (either.work.directory / "demo").exists()


def test_a_compiling_step_runs_again_only_for_the_headers_that_it_read(board):
    own_list = ["$(CC) -Wp,-MD,list -E $(INCLUDE_PATH) -o $@ $<", "mv list $@.deps"]
    top = board.package(
        "demo",
        "cdl_option READ { default_value 0 }\n"
        + step(
            "silent", "<PACKAGE>/a.S", "@echo silent >> $(LOG)", "$(CC) $(INCLUDE_PATH) -c $< -o $@"
        )
        + step("listing", "<PACKAGE>/a.S", "@echo listing >> $(LOG)", *own_list),
        {"a.S": '#include <pkgconf/demo.h>\n#include "gone.i"\n', "gone.i": ""},
    )
    board.package("other", "cdl_option UNREAD { default_value 0 }")
    board.start()
    logged(board)
    board.set(UNREAD=1)
    assert logged(board) == []
    board.set(READ=1)
    assert logged(board) == ["silent", "listing"]
    write(top / "a.S", "")
    (top / "gone.i").unlink()
    assert logged(board) == ["silent", "listing"]


def test_steps_get_their_lists_of_headers_through_ccache(board):
    recipe = ["$(CC) -Wp,-MD,list -c $< -o $@", "mv list $@.deps"]
    board.package(
        "demo", step("own.o", "<PACKAGE>/a.c", *recipe), {"a.c": '#include "a.h"\n', "a.h": ""}
    )
    board.start()
    board.run("CC=ccache gcc", env={"CCACHE_DIR": str(board.work.root / "ccache")})
    assert "a.h" in board.work.read("demo/current/own.o.deps")


def test_a_step_that_starts_its_own_build_fails_at_once(board):
    board.package("demo", step("out", "none", "timeout 20 $(MAKE) other"))
    board.start()
    assert "cannot use its package's makefile" in board.run(status=2).stderr


def test_a_shipped_header_is_preferred_to_the_step_that_makes_it(board):
    body = step("<PREFIX>/include/a.h", "<PACKAGE>/a.in", "cp $< $@", how="make -priority 50")
    top = board.package("demo", body, {"a.in": "made", "include/a.h": "shipped"})
    board.start()
    board.run()
    assert board.work.read("install/include/a.h") == "shipped"
    (top / "include/a.h").unlink()
    board.run()
    assert board.work.read("install/include/a.h") == "made"


def test_a_killed_step_leaves_nothing(board):
    recipe = ["echo half > $@", "mkdir $(PREFIX)/side", "touch $(PREFIX)/side/a", "kill -KILL 0"]
    board.package("demo", step("<PREFIX>/lib/out", "none", *recipe))
    board.start()
    board.work.write("install/mine", "")
    board.work.run("setsid", "--wait", "make", status=None)
    assert sorted(os.listdir(board.install)) == ["include", "lib", "mine", "share"]
    assert sorted(os.listdir(board.install / "lib")) == ["libtarget.a", "target.ld"]


def test_a_failed_step_leaves_nothing(either):
    recipe = ["echo half > $@", "touch $(@D)/side", "test -z '$(FAIL)'"]
    either.package("demo", step("<PREFIX>/lib/out", "none", *recipe))
    either.start()
    for _ in range(2):
        result = either.run(env={"FAIL": "1"}, status=None)
        assert result.returncode and "the step of CYGPKG_DEMO" in result.stdout + result.stderr
        assert sorted(os.listdir(either.install / "lib")) == ["libtarget.a", "target.ld"]
    either.run()
    assert (either.install / "lib/out").exists()
