"""`ecosconfig build`, launchers, and builds that are the same everywhere."""

import json
import os
import pty
import shutil
import socket
import subprocess
import time

import pytest
from firmware import contents
from harness import BUILD, SOURCE, write


def test_build_generates_and_builds(either):
    either.configure()
    work = either.work
    place = [f"--generator={either.tool}", "--builddir=out"]
    assert work.ecosconfig("build", *place, "-n").stdout == ""
    lines = work.ecosconfig("build", *place, "-j", "2").stdout.splitlines()
    assert "CC     board/current/src/board.c" in lines and "build finished" in lines
    assert sorted(os.listdir(work.directory)) == ["ecos.ecc", "out"]
    assert "spy-gcc -c" in work.ecosconfig("build", *place, "-v", "CFLAGS=-O1").stdout
    assert "CC  " not in work.ecosconfig("build", *place, "-q", "CFLAGS=-O2").stdout
    document = json.loads(work.ecosconfig("build", *place, "--json", "headers").stdout)
    assert document["install_tree"] == str(work.directory / "out/install")
    assert "-j needs a number" in work.ecosconfig("build", "-j", "many", status=1).stderr


def test_keep_going_does_all_that_it_can(either):
    files = {"src/bad.c": "nonsense", "src/good.c": "", "src/extra.c": ""}
    either.package("demo", "compile bad.c good.c\ncompile -library=libextras.a extra.c", files)
    either.start()
    result = either.work.ecosconfig("build", "-k", "-j1", status=1)
    assert "bad.c:1:1: error" in result.stdout and "the build failed" in result.stderr
    assert sorted(os.listdir(either.install / "lib")) == ["libextras.a"]
    assert either.build(status=None) == ["bad.c"]


def test_clean_takes_its_turn_among_the_goals(either):
    either.start()
    either.build()
    built = either.work.directory / "board/current/src/board_board.o"
    for goals in (["clean", "build"], ["build", "clean"], ["build", "clean", "build"]):
        output = either.work.ecosconfig("build", "-j4", "--no-cache", *goals).stdout
        assert [line.split()[0] for line in output.splitlines() if "finished" in line] == goals
        assert built.exists() == (goals[-1] == "build")


def test_a_terminal_gets_one_changing_line(board):
    board.package("demo", "compile a.c", {"src/a.c": "#warning look here\n"})
    board.configure()
    ours, theirs = pty.openpty()
    work = board.work
    command = [BUILD / "ecosconfig", "build"]
    subprocess.run(command, cwd=work.directory, env=work.env, stdout=theirs, check=True, timeout=60)
    shown = b""
    while b"build finished" not in shown:
        shown += os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    lines = [line.rsplit("\r", 1)[-1] for line in shown.decode().split("\r\n")]
    assert b"[2/2] " in shown
    assert any("look here" in line for line in lines)
    assert not any("CC  " in line for line in lines)


def test_a_missing_compiler_is_reported_first(board):
    board.configure()
    board.set(CYGBLD_GLOBAL_COMMAND_PREFIX="toy-eabi")
    assert "toy-eabi-gcc is not installed" in board.work.ecosconfig("build", status=1).stderr
    board.work.ecosconfig("build", "headers")
    (board.tools / "toy-none-eabi-gcc").symlink_to("spy-gcc")
    (board.tools / "toy-none-eabi-ar").symlink_to("spy-ar")
    assert "COMMAND_PREFIX=toy-none-eabi-" in board.work.ecosconfig("build", status=1).stderr
    board.work.ecosconfig("build", "COMMAND_PREFIX=toy-none-eabi-")
    assert board.members() == ["board_board.o"]


def test_a_missing_build_tool_is_reported(board):
    board.configure()
    result = board.work.ecosconfig("build", "headers", env={"PATH": str(board.tools)}, status=1)
    assert "cannot run make" in result.stderr


def test_builds_in_different_places_are_identical(work):
    """Assembler, steps and tests included, and one place has all kinds of awkward characters."""
    trees = []
    for name, tool in [("plain", "make"), ("it's a $place #1", "make"), ("with space", "ninja")]:
        top = work.root / name
        shutil.copytree(SOURCE / "templates/starter", top / "repository")
        given = [f"--srcdir={top}/repository", f"--config={top}/ecos.ecc"]
        work.ecosconfig(*given, "new", "mps2", "minimal")
        result = work.ecosconfig(*given, "tree", f"--builddir={top}/build", f"--generator={tool}")
        assert ("custom steps" in result.stderr) == (name != "plain")
        work.run(tool, "-j2", "tests", cwd=top / "build")
        assert "CC  " not in work.run(tool, "tests", cwd=top / "build").stdout
        trees.append(contents(top / "build/install"))
    assert "lib/vectors.o" in trees[0]
    assert trees[0] == trees[1] == trees[2]


def test_paths_are_mapped_where_the_compiler_can(board):
    board.package("demo", "compile a.c", {"src/a.c": "const char *file = __FILE__;\n"})
    board.start()
    library = board.install / "lib/libtarget.a"
    real = str(board.work.repository / "demo/current/src/a.c").encode()
    board.build()
    assert b"/ecos/packages/demo/current/src/a.c" in library.read_bytes()
    assert str(board.work.root).encode() not in library.read_bytes()
    board.build("PATH_MAP=0")
    assert real in library.read_bytes() and b"/ecos/" not in library.read_bytes()

    for unknown, mapped in [("-fmacro-prefix-map", True), ("-prefix-map", False)]:
        old = f'#!/bin/sh\ncase "$*" in *{unknown}*) exit 1 ;; esac\nexec gcc "$@"\n'
        write(board.tools / "spy-gcc", old)
        board.build()
        assert real in library.read_bytes()
        assert (b"/ecos/build" in library.read_bytes()) == mapped


def test_ccache_as_launcher(either):
    work = either.work
    work.env["CCACHE_DIR"] = str(work.root / "ccache")
    either.start()
    for _ in range(2):
        either.run("clean")
        work.run(either.tool, env={"LAUNCHER": "ccache"})
    statistics = dict(
        line.split() for line in work.run("ccache", "--print-stats").stdout.splitlines()
    )
    assert int(statistics["direct_cache_hit"]) + int(statistics["preprocessed_cache_hit"]) == 1
    assert either.build() == []
    write(work.repository / "board/current/src/board.c", "int edited;\n")
    assert "ccache spy-gcc" in work.ecosconfig("build", "-v", "LAUNCHER=ccache").stdout
    either.assert_equals_clean_build()


@pytest.fixture
def distccd(work):
    """A server of our own on loopback. Yields its log."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = write(work.root / "distccd.log", "")
    options = ["--daemon", "--no-detach", "--jobs=2", "--listen=127.0.0.1", "--allow=127.0.0.1"]
    with log.open("w") as errors:
        server = subprocess.Popen(
            ["distccd", *options, f"--port={port}", "--log-stderr", "--log-level=info"],
            stderr=errors,
        )
    try:
        deadline = time.monotonic() + 20
        while "listening on" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.02)
        work.env |= {
            "DISTCC_HOSTS": f"127.0.0.1:{port}",
            "DISTCC_FALLBACK": "0",
            "DISTCC_DIR": str(work.root),
        }
        yield log
    finally:
        server.terminate()
        server.wait()


def test_distcc_as_launcher(board, distccd):
    top = board.package("demo", "compile a.c", {"src/a.c": '#include "a.h"\n', "src/a.h": ""})
    board.start()
    board.run("-j2", "LAUNCHER=distcc", "CC=gcc")
    write(top / "src/a.h", "int remote;\n")
    board.work.ecosconfig("build", "LAUNCHER=distcc", "CC=gcc")
    assert b"remote" in (board.install / "lib/libtarget.a").read_bytes()
    assert distccd.read_text().count("COMPILE_OK") >= 2
