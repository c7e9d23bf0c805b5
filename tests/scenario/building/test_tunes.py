"""The starter's host target, built for each processor ABI of an x86-64 machine."""

import errno
import platform
import shutil

import pytest
from terms import use_starter

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="the tunes are x86's")

PROGRAM = "install/tests/infra/v1_0/tests/format"
KINDS = {
    "native": ("ELF64", "X86-64"),
    "x86-64-x32": ("ELF32", "X86-64"),
    "i386": ("ELF32", "80386"),
    "x86-64": ("ELF64", "X86-64"),
}


@pytest.fixture
def host(work):
    use_starter(work)
    work.ecosconfig("new", "host", "minimal")
    return work


def kinds(work):
    """The class and the machine of every program and object in the install tree."""
    files = [PROGRAM, *work.directory.glob("install/lib/*.[ao]")]
    lines = [line.split() for line in work.run("readelf", "-h", *files).stdout.splitlines()]
    return tuple({w[-1] for w in lines if w[:1] == [key]} for key in ("Class:", "Machine:"))


def installed(work):
    paths = (work.directory / "install").rglob("*")
    return {path: path.read_bytes() for path in paths if path.is_file()}


def test_each_tune_in_turn_in_one_tree_and_one_cache(host):
    assert host.ecosconfig("get", "CYGHWR_HAL_HOST_TUNE").stdout == "native\n"
    for tune in [*KINDS, "i386"]:  # the second time, the cache has it
        size, machine = KINDS[tune]
        host.ecosconfig("set", f"CYGHWR_HAL_HOST_TUNE={tune}")
        host.ecosconfig("build", "tests")
        assert kinds(host) == ({size}, {machine}), tune
        try:
            assert host.run(PROGRAM).stdout.startswith("PASS:")
        except OSError as error:
            assert error.errno == errno.ENOEXEC and size == "ELF32"
            result = host.ecosconfig("test", "format", status=None)
            assert result.stdout.endswith("1 test: 1 not run\n") and "cannot run" in result.stderr


@pytest.mark.parametrize("tool", ["make", "ninja"])
def test_changing_the_tune_equals_a_clean_build(host, tool):
    host.ecosconfig("tree", f"--generator={tool}")
    host.run(tool, "tests")
    host.ecosconfig("set", "CYGHWR_HAL_HOST_TUNE=x86-64-x32")
    host.run(tool, "tests")
    changed = installed(host)
    savefile = host.read("ecos.ecc")
    shutil.rmtree(host.directory)
    host.write("ecos.ecc", savefile.encode())
    host.ecosconfig("tree", f"--generator={tool}")
    host.run(tool, "tests")
    assert installed(host) == changed and kinds(host) == ({"ELF32"}, {"X86-64"})


def test_a_compiler_that_lacks_the_tune_is_reported_before_anything_is_compiled(host):
    lacking = '#!/bin/sh\ncase "$*" in *-mx32*) exit 1; esac\nexec gcc "$@"\n'
    compiler = host.write("bin/old-gcc", lacking)
    compiler.chmod(0o755)
    host.ecosconfig("set", "CYGHWR_HAL_HOST_TUNE=x86-64-x32")
    result = host.ecosconfig("build", f"CC={compiler}", status=1)
    assert f"error: {compiler} lacks the tune" in result.stdout + result.stderr
    assert "CC  " not in result.stdout and not list(host.directory.rglob("*.o"))


def test_flags_that_the_user_set_must_agree_with_the_tune(host):
    host.ecosconfig("set", "CYGHWR_HAL_HOST_TUNE=i386")
    host.ecosconfig("set", "CYGBLD_GLOBAL_CFLAGS=-O1 -m32")
    result = host.ecosconfig("set", "CYGHWR_HAL_HOST_TUNE=native", status=1)
    assert "C CYGBLD_GLOBAL_CFLAGS" in result.stdout
    host.ecosconfig("set", "CYGBLD_GLOBAL_CFLAGS-=-m32")
