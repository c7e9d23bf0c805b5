"""A tree knows how it was made, has one build at a time, and relies on no clock."""

import os
import shutil
import subprocess
import sys

import pytest
from firmware import contents
from harness import BUILD, write

RINGS = "compile bell.c\ncdl_option RINGS { flavor data; default_value 1 }"
BELL = {"src/bell.c": "#include <pkgconf/bell.h>\nint rings = RINGS;\n", "include/bell.h": ""}


@pytest.fixture
def bell(board):
    board.top = board.package("bell", RINGS, BELL)
    board.configure()
    return board


def rings(prefix):
    return (prefix / "include/pkgconf/bell.h").read_text().split("#define RINGS ")[1].split()[0]


def test_build_takes_the_trees_savefile_prefix_and_repository(bell):
    work = bell.work
    shutil.copy(work.directory / "ecos.ecc", work.directory / "debug.ecc")
    work.ecosconfig("--config=debug.ecc", "--prefix=out", "tree", "--builddir=b")
    work.ecosconfig("--config=debug.ecc", "set", "RINGS=9")
    work.ecosconfig("build", "--builddir=b")
    assert rings(work.directory / "out") == "9"
    work.ecosconfig("build", cwd=work.directory / "b", env={"ECOS_REPOSITORY": ""})
    work.ecosconfig("build", "--builddir=b", "--config=ecos.ecc")
    assert rings(work.directory / "out") == "1"
    work.ecosconfig("tree", "--builddir=b")
    assert rings(work.directory / "b/install") == "1"


def test_only_regeneration_reuses_the_other_qualifiers(bell):
    bell.package("bell", RINGS + "\nrequires 0")
    bell.work.ecosconfig("-i", "tree")
    bell.work.ecosconfig("-i", "set", "RINGS=2")
    bell.run()
    assert rings(bell.install) == "2"
    bell.work.ecosconfig("build", status=1)


@pytest.mark.parametrize("commands", [["make"], ["tree", "make"]])
def test_what_another_tree_installs_in_the_same_prefix_is_no_hand_edit(bell, commands):
    work = bell.work
    step = "make {\n<PREFIX>/lib/rings.txt : <PREFIX>/include/pkgconf/bell.h\ncp $< $@\n}"
    bell.package("bell", f"{RINGS}\n{step}", BELL)
    shared = work.root / "shared"
    work.ecosconfig(f"--prefix={shared}", "build")
    before = contents(shared)
    copy = shutil.copytree(work.directory, work.root / "copy")
    work.ecosconfig("set", "RINGS=9", cwd=copy)
    work.run("make", cwd=copy)
    assert rings(shared) == "9"
    said = work.ecosconfig(f"--prefix={shared}", "tree").stderr if "tree" in commands else ""
    said += work.run("make").stderr
    assert said.count("another build tree has installed") == 1 and "by hand" not in said
    assert contents(shared) == before


def test_doctor_examines_the_trees_savefile(bell):
    (bell.work.directory / "ecos.ecc").rename(bell.work.directory / "debug.ecc")
    bell.work.ecosconfig("--config=debug.ecc", "tree")
    assert "hazard" in bell.work.ecosconfig("doctor", status=None).stdout


@pytest.mark.parametrize("savefile", ["ecos.ecc", "settings/ecos.ecc"])
def test_a_copied_project_builds_itself(bell, savefile):
    work = bell.work
    write(work.directory / savefile, work.read("ecos.ecc").encode())
    shutil.copytree(work.repository, work.directory / "packages")
    given = [f"--config={savefile}", "--srcdir=packages"]
    work.ecosconfig(*given, "--prefix=out", "build", "--builddir=b")
    before = contents(work.directory)
    copy = shutil.copytree(work.directory, work.root / "copy")
    work.ecosconfig(*given, "set", "RINGS=9", cwd=copy)
    write(copy / "packages/bell/current/include/bell.h", "int copied;\n")
    assert "warning" not in work.run("make", "-C", "b", cwd=copy).stderr
    assert rings(copy / "out") == "9" and "copied" in (copy / "out/include/bell.h").read_text()
    assert contents(work.directory) == before


def test_builds_at_once_take_turns(bell):
    work = bell.work
    overlap = "mkdir $(REPOSITORY).busy && sleep 0.1 && rmdir $(REPOSITORY).busy && touch $@"
    bell.package("bell", f"{RINGS}\nmake {{\nout : $(PREFIX)/lib/libtarget.a\n{overlap}\n}}")
    work.ecosconfig("tree")
    commands = [["make"], [BUILD / "ecosconfig", "build"], ["make", "-j2"]]
    quiet = {"stdout": subprocess.DEVNULL, "cwd": work.directory, "env": work.env}
    builds = [subprocess.Popen(command, **quiet) for command in commands]
    assert [build.wait() for build in builds] == [0, 0, 0]
    assert sorted(bell.log.read_text().split()) == ["bell.c", "board.c"]
    bell.assert_equals_clean_build()


def test_make_never_writes_the_savefile(bell):
    work = bell.work
    bell.package("bell", RINGS, BELL, version="v2")
    work.ecosconfig("version", "v2", "bell")
    work.ecosconfig("tree")
    savefile = work.write("ecos.ecc", work.read("ecos.ecc").encode() + b"# mine\n")
    before = savefile.read_bytes()
    bell.run()
    (bell.top.parent / "v2").rename(work.root / "away")
    assert "not installed" in bell.run(status=2).stderr and savefile.read_bytes() == before
    (work.root / "away").rename(bell.top.parent / "v2")
    savefile.write_text("")
    assert "empty or truncated" in bell.run(status=2).stderr and "bell_bell.o" in bell.members()
    savefile.unlink()
    write(bell.top.parent / "v2/src/bell.c", "int edited;\n")
    assert bell.build() == ["bell.c"] and not savefile.exists()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
def test_a_second_user_rebuilds_a_shared_tree(bell):
    work = bell.work
    work.run("sh", "-c", "umask 0; ecosconfig tree && make")
    write(bell.top / "src/bell.c", "int edited;\n")
    work.run("chmod", "a+rwX", work.directory, bell.log)
    # The user may pass through the tests' private folders, but not write or own anything more.
    caps = [f"--{kind}-caps=+dac_read_search" for kind in ("inh", "ambient")]
    user = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", *caps]
    work.run(*user, "make", "CC=gcc", "AR=ar")
    assert b"edited" in (bell.install / "lib/libtarget.a").read_bytes()


# Makes stat report whole seconds, or another clock for the files below a folder.
SKEW = r"""
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
static int change(int result, struct stat *status, const char *path) {
    long skew = strstr(path, "/repository/") ? atol(getenv("SKEW")) : 0;
    status->st_mtim = (struct timespec){status->st_mtim.tv_sec + skew, 0};
    status->st_ctim = (struct timespec){status->st_ctim.tv_sec + skew, 0};
    return result;
}
int stat(const char *path, struct stat *status) {
    int result = fstatat(AT_FDCWD, path, status, 0);
    return result ? result : change(result, status, path);
}
int fstat(int descriptor, struct stat *status) {
    int result = fstatat(descriptor, "", status, AT_EMPTY_PATH);
    return result ? result : change(result, status, "");
}
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it replaces glibc's stat")
@pytest.mark.parametrize("skew", [0, 3600, -3600])
def test_coarse_and_skewed_times_leave_nothing_stale(bell, skew):
    work = bell.work
    work.run("gcc", "-shared", "-fPIC", "-o", work.root / "skew.so", write(work.root / "s.c", SKEW))
    header = write(bell.top / "src/private.h", "int v0;\n")
    write(bell.top / "src/bell.c", '#include "private.h"\n')
    saver = f'#!/bin/sh\n"$@"\ncase "$*" in *bell.c) echo "int v1;" > {header} ;; esac\n'
    write(bell.tools / "then-save", saver).chmod(0o755)
    work.env |= {"LD_PRELOAD": str(work.root / "skew.so"), "SKEW": str(skew)}
    work.env["ASAN_OPTIONS"] = "verify_asan_link_order=0"
    work.ecosconfig("tree")
    bell.run("LAUNCHER=then-save")
    for name in ("v1", "v2", "v3"):
        if name != "v1":
            header.write_text(f"int {name};\n")
        bell.run()
        assert f" {name}\n" in work.run("nm", bell.install / "lib/libtarget.a").stdout


def test_a_tree_dated_in_the_future_follows_changes(bell):
    bell.work.ecosconfig("tree")
    bell.run()
    bell.work.run("find", ".", "-exec", "touch", "-d", "+1 hour", "{}", "+")
    assert bell.build() == []
    write(bell.top / "src/bell.c", "int edited;\n")
    assert bell.build() == ["bell.c"]
