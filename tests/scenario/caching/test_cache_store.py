"""The store under strain, and the program ecoscache."""

import json
import os
import random
import shutil
import signal
import subprocess
import time

import pytest
from harness import BUILD, write
from team import ALL_SOURCES, Team


@pytest.fixture
def team(work):
    return Team(work)


@pytest.fixture
def first(team):
    checkout = team.checkout()
    checkout.build()
    return checkout


def start_build(team, checkout):
    return subprocess.Popen(
        ["ecosconfig", "build", "-j1"],
        cwd=checkout.tree,
        env=team.work.env | {"ECOS_REPOSITORY": str(checkout.repository)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def test_eight_builds_at_once_some_killed_and_prune_beside_them(team):
    chance = random.Random(8)
    checkouts, expected = [], []
    for watts in (40, 60):
        team.set(CYGNUM_LAMP_WATTS=watts)
        checkouts += [team.checkout() for _ in range(4)]
        expected += [team.uncached()] * 4
    builds = [start_build(team, checkout) for checkout in checkouts]
    doomed = chance.sample(builds, 3)
    for lines, build in enumerate(doomed):
        for _ in range(1 + 2 * lines):
            build.stdout.readline()
        os.killpg(build.pid, signal.SIGKILL)
        team.ecoscache("prune", "--max-size=8K")
    while any(build.poll() is None for build in builds):
        team.ecoscache("prune", f"--max-size={chance.choice([0, 8, 30])}K")
        time.sleep(0.2)
    for build in builds:
        output, _ = build.communicate()
        assert build in doomed or (build.returncode == 0 and "warning" not in output), output

    assert team.report("verify")["damaged"] == []
    for build, checkout, installed in zip(builds, checkouts, expected):
        if build in doomed:
            checkout.build()
            assert not list(checkout.tree.glob(".cdlkit/exchange"))
        assert checkout.installed() == installed
    last = team.checkout()
    last.build()
    assert last.installed() == expected[-1]


def test_a_read_only_store_is_read_and_fails_no_build(team, first):
    # Root may write anywhere, unless it gives that up.
    plainly = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    team.work.run("chmod", "-R", "a-w", team.store)
    try:
        second = team.checkout()
        assert second.run(*plainly, "ecosconfig", "build") == [] and second.warnings() == []
        team.set(CYGNUM_LAMP_WATTS=60)
        assert second.update().run(*plainly, "ecosconfig", "build") == ["lamp.c"]
        assert ["Permission denied" in line for line in second.warnings()] == [True]
        result = team.work.run(*plainly, "ecoscache", "prune", "--max-size=0", status=1)
        assert "cannot remove" in result.stderr
    finally:
        team.work.run("chmod", "-R", "u+w", team.store)
    assert second.installed() == team.uncached()


def test_a_store_with_no_room_fails_no_build(team):
    """A limit on the size of files, for ecoscache alone, stops each entry part of the way."""
    programs = team.work.root / "programs"
    limited = f'#!/bin/sh\nexec prlimit --fsize=300 {BUILD}/ecoscache "$@"\n'
    write(programs / "ecoscache", limited).chmod(0o755)
    shutil.copy(BUILD / "ecosconfig", programs)
    (programs / "cdlkit-data").symlink_to(BUILD / "cdlkit-data")
    checkout = team.checkout()
    # A program that measures coverage would fail to write its own counts.
    env = {"GCOV_PREFIX": str(programs), "GCOV_ERROR_FILE": os.devnull}
    assert checkout.run(programs / "ecosconfig", "build", env=env) == ALL_SOURCES
    assert ["cannot add to the store" in line for line in checkout.warnings()] == [True]
    assert checkout.installed() == team.uncached()
    assert team.report("stats")["unfinished"]["files"] == 0
    assert team.report("verify")["damaged"] == []


def test_a_store_that_cannot_exist_fails_no_build(team):
    checkout = team.checkout()
    assert checkout.build(env={"ECOS_CACHE": str(checkout.tree / "ecos.ecc/store")}) == ALL_SOURCES
    assert len(checkout.warnings()) == 1
    checkout.build(env={"HOME": "", "XDG_CACHE_HOME": ""})
    assert "neither ECOS_CACHE nor HOME" in checkout.warnings()[0]


def test_damage_is_a_miss_and_verify_finds_it(team, first):
    entries = team.entries("install") + team.entries("CYGPKG_BELL:compile")
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:-50])
    siginfo = team.entries("CYGPKG_LAMP:compile")[0].with_suffix(".siginfo")
    siginfo.write_text(siginfo.read_text().replace('"40"', '"60"'))
    manifest = write(team.store / "00" / f"{'0' * 64}.manifest", "{")
    damaged = sorted(str(path) for path in [*entries, siginfo, manifest])
    assert [item["file"] for item in team.report("verify", status=1)["damaged"]] == damaged

    second = team.checkout()
    assert second.build() == ["bell.c"] and second.installed() == first.installed()
    lines = team.ecoscache("verify", "--remove").stdout.splitlines()
    assert lines[:-1] == [f"{path}: damaged, removed" for path in (manifest, siginfo)]
    assert team.ecoscache("verify").stdout.endswith(" files checked, 0 damaged\n")


def test_prune_keeps_what_was_used_last_and_all_that_is_not_the_stores(team, first):
    old_install = team.entries("install")[0]
    team.set(CYGNUM_LAMP_WATTS=60)
    team.checkout().build()
    abandoned = write(old_install.with_name(old_install.name + ".1-1.tmp"), "half")
    foreign = [write(team.store / name, "mine") for name in ("notes", "ab/notes.tmp")]
    for path in team.store.glob("*/*"):
        os.utime(path, (1e9, 1e9))
    assert team.report("prune", "--max-size", "1.5GiB")["removed"] == 1 and not abandoned.exists()

    team.set(CYGNUM_LAMP_WATTS=40)
    team.checkout().build()
    used = [path for path in team.store.glob("*/*") if path.stat().st_mtime > 1e9]
    size = sum(path.stat().st_size for path in [*used, old_install.with_suffix(".siginfo")])
    assert team.report("prune", f"--max-size={size}")["bytes_left"] == size
    assert team.entries() == team.entries("install") == [old_install]
    assert team.checkout().build() == []

    assert team.ecoscache("prune", "--max-size=0").stdout.endswith(" freed, 0 B left\n")
    assert team.report("stats")["total"] == {"files": 0, "bytes": 0}
    assert all(path.exists() for path in foreign)


def test_stats_and_one_siginfo(team):
    write(team.work.directory / "ecos.site", b"signature_salt caf\xe9\n")
    team.checkout().build()
    entries = team.entries()
    size = sum(path.stat().st_size for path in entries)
    assert team.report("stats")["entries"] == {"files": len(entries), "bytes": size}
    assert (
        f"store       {team.store}\nentries           {len(entries)} "
        in team.ecoscache("stats").stdout
    )

    lamp, bell = (team.entries(f"CYGPKG_{name}:compile")[0] for name in ("LAMP", "BELL"))
    assert lamp.parent.name == lamp.name[:2]
    shown = team.ecoscache("diff", lamp.name[:10]).stdout
    assert (
        "task       CYGPKG_LAMP:compile\n" in shown and "  option CYGNUM_LAMP_WATTS = 40\n" in shown
    )
    assert "CYGNUM_LAMP_UNUSED" not in shown
    document = team.report("diff", lamp.with_suffix(".siginfo"))
    assert {"cc1", "as", "ld"} <= {item["name"] for item in document["base"]}
    assert team.ecoscache("diff", lamp.stem, lamp.stem).stdout == "no input differs\n"
    assert team.ecoscache("diff", lamp.stem, bell.stem).stdout.startswith("the tasks differ")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "a command is needed"),
        ("stat", "did you mean stats?"),
        ("stats --jsn", "did you mean --json?"),
        ("stats more", "too many arguments"),
        ("stats --remove", "`stats` does not take --remove"),
        ("stats --store", "--store needs a value"),
        ("prune", "needs --max-size"),
        ("prune --max-size=-1", "-1 is not a size"),
        ("prune --max-size=1e9", "1e9 is not a size"),
        ("prune --max-size=5X", "5X is not a size"),
        ("diff", "too few arguments"),
        ("diff abcdef", "neither a file nor a signature"),
        ("diff ../repository/ecos.db", "no .siginfo file"),
    ],
)
def test_bad_command_lines(work, words, message):
    assert message in work.run("ecoscache", *words.split(), status=1).stderr
    assert not json.loads(work.run("ecoscache", "--json", *words.split(), status=1).stdout)["ok"]


def test_help_and_version(work):
    assert "prune --max-size SIZE" in work.run("ecoscache", "--help").stdout
    assert "--remove  " in work.run("ecoscache", "verify", "--help").stdout
    assert work.run("ecoscache", "--version").stdout.startswith("ecoscache (cdlkit) ")
