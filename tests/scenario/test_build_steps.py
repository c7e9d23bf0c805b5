"""Custom steps: their order, their variables, and when they run again."""

import os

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
    either.assert_equals_clean_build()

    either.work.ecosconfig("remove", "demo")
    either.build()
    either.assert_equals_clean_build()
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


def test_a_killed_step_leaves_nothing(board):
    recipe = ["echo half > $@", "mkdir $(PREFIX)/side", "touch $(PREFIX)/side/a", "kill -KILL 0"]
    board.package("demo", step("<PREFIX>/lib/out", "none", *recipe))
    board.start()
    board.work.write("install/mine", "")
    board.work.run("setsid", "--wait", "make", status=None)
    assert sorted(os.listdir(board.install)) == ["include", "lib", "mine"]
    assert sorted(os.listdir(board.install / "lib")) == ["libtarget.a", "pkgconfig", "target.ld"]


def test_a_failed_step_leaves_nothing(either):
    recipe = ["echo half > $@", "touch $(@D)/side", "test -z '$(FAIL)'"]
    either.package("demo", step("<PREFIX>/lib/out", "none", *recipe))
    either.start()
    for _ in range(2):
        result = either.run(env={"FAIL": "1"}, status=None)
        assert result.returncode and "the step of CYGPKG_DEMO" in result.stdout + result.stderr
        assert sorted(os.listdir(either.install / "lib")) == [
            "libtarget.a",
            "pkgconfig",
            "target.ld",
        ]
    either.run()
    assert (either.install / "lib/out").exists()
