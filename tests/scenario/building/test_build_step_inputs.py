"""A custom step runs again when it must, and then sees what it would in a clean build."""

import pytest
from harness import write

INPUT = "<PACKAGE>/a.txt"


def step(target, recipe, needs=INPUT, priority=300):
    return f"make -priority {priority} {{\n{target} : {needs}\n{recipe}\n}}\n"


def out(recipe, **options):
    return step("<PREFIX>/lib/out", recipe, **options)


def built(board, body, files=None):
    top = board.package("demo", body, {"a.txt": "one\n"} | (files or {}))
    board.start()
    board.build()
    return top


def result(board):
    board.build()
    return (board.install / "lib/out").read_text()


def steps_run(board):
    board.build()
    return [line.split("/")[-1] for line in board.result.stdout.splitlines() if "MAKE" in line]


@pytest.mark.parametrize(
    ("recipe", "needs", "name"),
    [
        ("cat $<.more > $@", INPUT, "a.txt.more"),
        ("cat $(basename $<).more > $@", INPUT, "a.more"),
        ("cat $(^:.txt=.more) > $@", INPUT, "a.more"),
        ("cat $</.more > $@", "<PACKAGE>/data", "data/.more"),
    ],
)
def test_a_file_whose_name_the_recipe_derives(board, recipe, needs, name):
    top = built(board, out(recipe, needs=needs), {name: "first"})
    write(top / name, "second")
    assert result(board) == "second"


def test_a_file_whose_name_comes_from_the_target(board):
    maker = step("<PREFIX>/lib/out.in", "cp $< $@", needs="<PACKAGE>/b.txt")
    top = built(board, maker + out("cat $@.in > $@"), {"b.txt": "first"})
    write(top / "b.txt", "second")
    assert result(board) == "second"


@pytest.mark.parametrize("name", ["spy-sign", "$(COMMAND_PREFIX)sign"])
def test_a_program_that_is_replaced(either, name):
    write(either.tools / "spy-sign", "#!/bin/sh\necho first\n").chmod(0o755)
    built(either, out(f"cat $< | {name} > $@"))
    write(either.tools / "spy-sign", "#!/bin/sh\necho second\n")
    assert result(either) == "second\n"


def test_a_prerequisite_that_becomes_executable(board):
    top = built(board, out("cp $< $@"))
    (top / "a.txt").chmod(0o755)
    board.build()
    assert (board.install / "lib/out").stat().st_mode & 0o100


@pytest.mark.parametrize(
    ("recipe", "needs"),
    [
        ("cat $^ > $@", f"{INPUT} <PREFIX>/lib/late/x <PREFIX>/lib/libtarget.a"),
        ("cat $< $(wildcard $(PREFIX)/lib/late*) > $@", INPUT),
    ],
)
def test_a_step_does_not_see_what_comes_after_it(board, recipe, needs):
    late = step("<PREFIX>/lib/late/x", "mkdir -p $(dir $@)\ncp $< $@", needs="<PACKAGE>/b.txt")
    top = built(board, out(recipe, needs=needs, priority=50) + late, {"b.txt": "late\n"})
    write(top / "a.txt", "two\n")
    assert steps_run(board) == ["out"]
    assert steps_run(board) == []
    assert result(board) == "two\n"
    board.assert_equals_clean_build()


def test_a_step_does_not_see_its_own_change_to_an_earlier_file(board):
    first = step("first", "echo start > list; touch $@", needs="<PACKAGE>/b.txt")
    top = built(board, first + out("cat $< >> list; cp list $@"), {"b.txt": ""})
    assert steps_run(board) == []
    write(top / "a.txt", "two\n")
    assert result(board) == "start\ntwo\n"


def test_a_device_among_the_prerequisites_is_not_searched(board):
    built(board, out("$(CC) -dumpversion\nhead -c 2 $< > $@", needs="/dev/zero"))
    assert result(board) == "\0\0"
