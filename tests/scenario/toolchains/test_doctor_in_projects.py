"""Fixes in projects, and `ecosadmin check --targets --build`."""

import json
import os
import signal
import subprocess

import pytest
from harness import BUILD, write
from old_sdk import ARM, OldSdk

DIAG = "static inline void diag_printf(const char *text) { (void)text; }\n"
START = "void cyg_user_start(void);\nvoid _start(void) { cyg_user_start(); for (;;); }\n"
FILES = {
    "include/cyg/infra/diag.h": DIAG,
    "src/start.c": START,
    "include/reset.h": "#define ENTRY 0x100\n",
    "src/reset.c": "#include <reset.h>\nvoid reset(void) { goto *ENTRY; }\n",
}


def old_board(work, **parts):
    parts = {"prefix": "arm-elf", "sections": "/DISCARD/ 0 : { *(.comment) }"} | parts
    sdk = OldSdk(work, ARM, FILES, **parts)
    (work.directory / "ecos.ecc").unlink()
    return sdk


def test_init_adds_the_fixes_and_a_build_stops_where_it_would_be_broken(work):
    sdk = old_board(work)
    assert "Added 3 fixes for arm-none-eabi-gcc" in work.ecosconfig("init", "board").stdout
    whole = work.read("ecos.project")
    work.ecosconfig("build")
    work.write("ecos.project", whole.replace("fix discard-address\n", ""))
    for command in ("build", "test"):
        said = work.ecosconfig(command, status=1).stderr
        assert "error: the firmware would link, but not work" in said
    assert "warning: the firmware would link" in work.ecosconfig("-i", "build").stderr
    assert sdk.doctor("--apply")["added"] == ["discard-address"]
    assert sorted(work.read("ecos.project").split("\n")) == sorted(whole.split("\n"))
    assert not (work.directory / "ecos.site").exists()


def test_init_succeeds_although_a_hazard_remains(work):
    old_board(work, flags="-mcpu=arm7di")
    assert "Use gcc 8 or earlier" in work.ecosconfig("init", "board").stderr


def test_a_converted_savefile_gets_no_fixes(work):
    OldSdk(work, ARM, FILES)
    work.ecosconfig("init")
    assert "fix " not in work.read("ecos.project")


@pytest.mark.parametrize(
    ("name", "text"), [("reset.c", "goto *(void *)(ENTRY)"), ("start.c", "/* patched */")]
)
def test_gdb_finds_the_source_that_was_compiled(work, name, text):
    old_board(work)
    work.ecosconfig("init", "board")
    first = START.splitlines()[0]
    patch = (
        f"--- a/src/start.c\n+++ b/src/start.c\n@@ -1,2 +1,2 @@\n-{first}\n+{first} /* patched */\n"
    )
    work.write("start.patch", (patch + " " + START.splitlines()[1] + "\n").encode())
    work.write("ecos.project", work.read("ecos.project") + "patch hal start.patch\n")
    work.write("src/main.c", "void reset(void);\nvoid cyg_user_start(void) { reset(); }\n")
    work.ecosconfig("build")
    gdb = ["gdb-multiarch", "-nx", "-batch", "-x", "build/default/gdbinit"]
    assert text in work.run(*gdb, "-ex", f"list {name}:1", "build/default/app.elf").stdout


def test_the_sweep_says_what_links_and_why_the_rest_does_not(work):
    sdk = old_board(work)
    work.target("ancient", "CYGPKG_HAL", body="set_value CYGBLD_GLOBAL_CFLAGS -mcpu=arm7di")
    work.package("CYGPKG_BAD", "cdl_package CYGPKG_BAD { hardware; compile bad.c }", hardware=True)
    write(sdk.top.parents[1] / "bad/current/src/bad.c", "#error the lamp is missing\n")
    work.target("broken", "CYGPKG_HAL", "CYGPKG_BAD")
    rows = work.ecosadmin("check", "--targets", "--build", "--jobs=2", status=1).stdout.splitlines()
    assert rows[:2] == [
        "board    links",
        "ancient  FAILS  The compiler no longer supports this processor",
    ]
    assert rows[2].startswith("broken   FAILS") and rows[2].endswith("the lamp is missing")
    assert rows[3:] == ["1 of 3 targets link with the template default"]
    assert list(work.directory.iterdir()) == []

    fix = "summary s\nexplanation e\nsubstitute bad.c #error {//}\n"
    work.write("fixes/lamp.fix", fix)
    work.write("ecos.site", "fix_directory fixes\n")
    report = json.loads(work.ecosadmin("check", "--targets", "--build", "--json", "br*").stdout)
    assert report["builds"] == [{"target": "broken", "links": True, "reason": None, "hazard": None}]


def test_an_interrupted_sweep_stops_its_builds_and_leaves_nothing(work):
    sdk = old_board(work, prefix="stuck")
    os.mkfifo(pipe := work.root / "compiler-is-running")
    sdk.tool("stuck-gcc", f'case "$*" in *start.c*) exec sleep 600 >{pipe};; esac')
    (scratch := work.root / "scratch").mkdir()
    sweep = subprocess.Popen(
        [BUILD / "ecosadmin", "check", "--targets", "--build"],
        cwd=work.directory,
        env=work.env | {"TMPDIR": str(scratch)},
    )
    with pipe.open() as compiler:
        sweep.terminate()
        assert sweep.wait(timeout=60) == -signal.SIGTERM
        assert compiler.read() == ""
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--build"], "write: check --targets --build"),
        (["--targets", "board"], "write: check --targets --build"),
        (["--targets", "--build", "boad"], "did you mean board?"),
        (["--targets", "--build", "--template", "x"], "there is no template"),
        (["--targets", "--build", "--jobs=0"], "--jobs needs a number"),
    ],
)
def test_a_mistaken_sweep_builds_nothing(work, words, message):
    work.package("CYGPKG_HAL", hardware=True)
    work.target("board", "CYGPKG_HAL")
    work.template("default")
    assert message in work.ecosadmin("check", *words, status=1).stderr
