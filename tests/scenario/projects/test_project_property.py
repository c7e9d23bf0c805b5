"""The same random commands on a savefile and on a project give the same headers."""

import random
import shutil

import pytest

CORE = """
cdl_package CYGPKG_CORE {
    cdl_option SIZE { flavor data; default_value 4; legal_values 1 to 9 }
    cdl_option DOUBLE { flavor data; default_value SIZE * 2 }
    cdl_option FLAGS { flavor data; default_value { "-g -O" . SIZE } }
    cdl_option TIMER { flavor booldata; default_value 30 }
    cdl_option FAST { requires POWER }
    cdl_option POWER {}
    cdl_option SEEDED { flavor data }
    cdl_component PARTS { default_value 1; cdl_option PART { flavor data; default_value DOUBLE } }
}
"""
EXTRA = """
cdl_package CYGPKG_EXTRA {
    requires POWER
    cdl_option LEVEL { flavor data; default_value %d }
    cdl_option LOUD { requires FAST }
}
"""
SWITCHES = ["FAST", "POWER", "PARTS", "TIMER", "LOUD", "SPARE"]
NUMBERS = ["SIZE", "DOUBLE", "TIMER", "PART", "LEVEL", "SEEDED", "MHZ"]


def install(work):
    work.package("CYGPKG_CORE", CORE)
    work.package("CYGPKG_EXTRA", EXTRA % 1, "v1")
    work.package("CYGPKG_EXTRA", EXTRA % 2, "v2")
    work.package("CYGPKG_SPARE", "cdl_package CYGPKG_SPARE { cdl_option SPARE {} }")
    board = "cdl_package CYGPKG_BOARD { cdl_option MHZ { flavor data } }"
    work.package("CYGPKG_BOARD", board, hardware=True)
    work.target("board", "CYGPKG_BOARD", body="set_value MHZ 48")
    work.template(
        "default", "CYGPKG_CORE", "CYGPKG_SPARE", values="cdl_option SEEDED { user_value 7 }"
    )


def random_command(dice):
    return dice.choice(
        [
            [dice.choice(["add", "remove"]), dice.choice(["extra", "spare"])],
            ["add", "extra"],
            ["version", dice.choice(["v1", "v2"]), "extra"],
            [dice.choice(["enable", "disable"]), dice.choice(SWITCHES)],
            ["set", f"{dice.choice(NUMBERS)}={dice.randint(1, 10)}"],
            ["set", f"FLAGS{dice.choice(['+', '+', '-', ''])}={dice.choice(['-g', '-a', '-b'])}"],
            ["unset", dice.choice([*SWITCHES, *NUMBERS, "FLAGS"])],
        ]
    )


def headers(work, directory, *qualifiers):
    prefix = work.root / "install"
    shutil.rmtree(prefix, ignore_errors=True)
    tree = [f"--prefix={prefix}", f"--builddir={work.root / 'tree'}", "tree"]
    work.ecosconfig("-i", *qualifiers, *tree, cwd=directory)
    shutil.rmtree(work.root / "tree")
    return {
        path.name: sorted(path.read_text().splitlines())
        for path in (prefix / "include/pkgconf").glob("*.h")
    }


def forget_inferred(savefile):
    """What a savefile has inferred may have outlived its cause. `tree` infers the rest again."""
    lines = savefile.read_text().splitlines(keepends=True)
    savefile.write_text("".join(line for line in lines if "  inferred_value" not in line))


@pytest.mark.parametrize("seed", range(6))
def test_a_project_follows_a_savefile(work, seed):
    dice = random.Random(seed)
    install(work)
    plain, project = work.root / "plain", work.directory
    plain.mkdir()
    work.ecosconfig("new", "board", cwd=plain)
    work.write("ecos.project", "target board\nvariant one {}\n")
    for step in range(40):
        command = random_command(dice)
        # With an odd seed, the later commands go in the variant and must overrule the top level.
        scope = ["--variant=one"] if seed % 2 and step >= 20 else []
        if scope and command[0] == "remove":
            continue  # adding it again would bring back the top level's `version`
        statuses = [
            work.ecosconfig("-i", *command, cwd=plain, status=None).returncode,
            work.ecosconfig("-i", *scope, *command, status=None).returncode,
        ]
        assert statuses[0] == statuses[1], (command, work.read("ecos.project"))
        if step % 4 == 3:
            forget_inferred(plain / "ecos.ecc")
            work.ecosconfig("-i", "resolve", cwd=plain)
            assert headers(work, project) == headers(work, plain), work.read("ecos.project")


@pytest.mark.parametrize("seed", range(4))
def test_init_converts_a_savefile_with_all_that_it_has_inferred(work, seed):
    dice = random.Random(seed)
    install(work)
    work.ecosconfig("new", "board")
    for _ in range(30):
        work.ecosconfig(*random_command(dice), status=None)
    wanted = headers(work, work.directory)
    savefile = work.read("ecos.ecc")
    work.ecosconfig("init")
    assert headers(work, work.directory) == wanted
    assert work.read("ecos.ecc") == savefile
    assert len(work.read("ecos.project").splitlines()) < 30
