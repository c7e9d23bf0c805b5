"""Names in a repository stay inside the trees, and stay names in the build files."""

import os

import pytest
from harness import write

TESTS = "cdl_option CYGPKG_DEMO_TESTS {{ flavor data; no_define; default_value {{ {} }} }}"
OUTSIDE = "leads out of the build and install trees"


def assert_refused(board, complaint):
    assert complaint in board.start(status=1).stderr
    assert os.listdir(board.work.directory) == ["ecos.ecc"]


def add_package_in(board, directory):
    board.work.record(
        f"package CYGPKG_ODD {{ alias odd; directory {{{directory}}}; script odd.cdl }}"
    )
    top = board.work.repository / directory / "v1"
    write(top / "cdl/odd.cdl", "cdl_package CYGPKG_ODD { compile odd.c }")
    write(top / "odd.c", "int odd;\n")
    board.packages.append("CYGPKG_ODD")


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("compile ../../../a.c", OUTSIDE),
        ("compile /a.c", OUTSIDE),
        ("library ../../../a; compile a.c", OUTSIDE),
        ("compile -library=../../../a a.c", OUTSIDE),
        ("make_object -library ../../../a {a.o : a.c\n true}", OUTSIDE),
        (TESTS.format('"../../../a"'), OUTSIDE),
        (TESTS.format('"a;b"'), "the test `a;b` holds `;`"),
        ("compile {a;touch b;.c}", "demo.cdl:2: error: the source `a;touch b;.c` holds `;`"),
        ('compile "a\\nb.c"', "holds a control character"),
        ("compile a|b.c", "holds `|`"),
        ("compile a%.c", "holds `%`"),
        ("compile @a.c", "starts with `@`"),
    ],
)
def test_unfit_names_are_refused(board, body, complaint):
    board.package("demo", body)
    assert_refused(board, complaint)


@pytest.mark.parametrize(
    ("directory", "complaint"), [("../beside", OUTSIDE), ("a=b", "holds `=`"), ("~", "with `~`")]
)
def test_unfit_directories_are_refused(board, directory, complaint):
    add_package_in(board, directory)
    assert_refused(board, complaint)
    assert not list(board.work.root.rglob("makefile"))


def test_nothing_is_recorded_outside_the_repository(board):
    add_package_in(board, "../beside")
    terms = "license MIT\nlicense_file odd.c\n"
    meta = write(board.work.root / "beside/v1/package.meta", terms)
    refused = board.work.ecosadmin("license", "record", "odd", status=1)
    assert "leads out of the repository" in refused.stderr and meta.read_text() == terms


def test_an_unfit_version_is_refused(board):
    board.package("demo", version="v1;x")
    assert_refused(board, "the package directory `demo/v1;x` holds `;`")


def test_other_odd_names_are_built(either):
    odd = "a b#$x:'\"`>acted`{c,d}"
    add_package_in(either, odd)
    files = {f"src/{odd}.c": "int a;\n", "b.c": "int b;\n"}
    either.package("demo", f"compile {{{odd}.c}} ../b.c", files)
    either.start()
    either.run()
    members = f"board_board.o {odd}_odd.o demo_{odd}.o demo_b.o"
    assert either.members() == members.split()
    assert not list(either.work.root.rglob("acted"))


def test_tree_runs_no_command_in_flags_or_steps(either):
    act = f"$(shell touch {either.work.root}/acted)"
    either.package("demo", f"compile a.c\nmake {{ a : {act}\n {act} }}")
    either.configure()
    names = ("CFLAGS", "LDFLAGS", "COMMAND_PREFIX")
    either.set(**{f"CYGBLD_GLOBAL_{name}": act for name in names})
    for _ in range(2):
        either.work.ecosconfig(f"--generator={either.tool}", "tree")
    assert not (either.work.root / "acted").exists()


def test_a_stored_plan_makes_tree_remove_nothing_outside(board):
    board.package("demo", "compile -library=libdemo.a a.c")
    board.start()
    kept = write(board.work.root / "kept", "")
    [plan] = board.work.directory.glob(".*/plan")
    plan.write_text(plan.read_text().replace("libdemo.a", "../../../kept"))
    board.work.ecosconfig("tree")
    assert kept.exists() and "kept" not in plan.read_text()
