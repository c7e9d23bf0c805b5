"""Projects on the starter repository: init, programs, run, debug, flash and clangd."""

import json
import re
import shutil
from pathlib import Path

import pytest
from harness import SOURCE

HELLO = "Hello from eCos\n"


@pytest.fixture
def fresh(work):
    del work.env["ECOS_REPOSITORY"]
    return work


def start(work, target="host", more=""):
    work.ecosconfig("init", target, "minimal")
    append(work, more)


def append(work, text):
    work.write("ecos.project", work.read("ecos.project") + text + "\n")


def actions(result):
    return re.findall(r"^(?:CC|LINK|IMAGE) +(.*)", result.stdout, re.MULTILINE)


@pytest.mark.parametrize("target", [[], ["mps2"]])
def test_two_commands_greet(fresh, target):
    fresh.ecosconfig("init", *target)
    assert fresh.ecosconfig("run").stdout == HELLO
    assert {"app.elf", "app.map", "gdbinit", "ecos.ecc"} <= {
        path.name for path in (fresh.directory / "build/default").iterdir()
    }
    generated = ["--config=build/default/ecos.ecc", f"--srcdir={SOURCE}/templates/starter"]
    assert "No conflicts" in fresh.ecosconfig(*generated, "-n", "check").stdout


def test_init_overwrites_nothing(fresh):
    fresh.write("src/main.c", "mine")
    fresh.write(".gitignore", "mine")
    assert "did you mean" in fresh.ecosconfig("init", "mps3", status=1).stderr
    fresh.ecosconfig("-n", "init")
    assert not (fresh.directory / "ecos.project").exists()
    assert "add these lines to it:\n  /build/\n" in fresh.ecosconfig("init").stderr
    text = fresh.read("ecos.project")
    assert "has a project already" in fresh.ecosconfig("init", "mps2", status=1).stderr
    assert [fresh.read(name) for name in ("ecos.project", "src/main.c", ".gitignore")] == [
        text,
        "mine",
        "mine",
    ]


def test_init_takes_an_application_that_is_there(fresh):
    fresh.write("src/app.cpp", "int main() { return 9; }")
    start(fresh)
    assert not (fresh.directory / "src/main.c").exists()
    fresh.ecosconfig("run", status=9)


def test_two_stars_match_sources_at_any_depth(fresh):
    def sources():
        fresh.ecosconfig("tree")
        commands = json.loads(fresh.read("build/default/compile_commands.json"))
        inside = f"{fresh.directory}/"
        return {each["file"].removeprefix(inside) for each in commands if inside in each["file"]}

    start(fresh, more="program app { sources **/*.c }")
    for name in ("top.c", "src/a/b/deep.c", ".hidden/no.c", "build/no.c"):
        fresh.write(name, "")
    (fresh.directory / "src/loop").symlink_to("..")
    assert sources() == {"top.c", "src/main.c", "src/a/b/deep.c"}
    fresh.write("src/a/b/later.c", "")
    assert "src/a/b/later.c" in sources()


def test_a_flasher_can_take_an_image(fresh):
    start(fresh, "mps2", "flasher {bin=flashed; cp {bin} ${bin}}")
    assert "write `formats bin`" in fresh.ecosconfig("flash", status=1).stderr
    append(fresh, "program app { formats bin }")
    fresh.ecosconfig("flash")
    flashed = (fresh.directory / "flashed").read_bytes()
    assert flashed == (fresh.directory / "build/default/app.bin").read_bytes()


def test_a_program_takes_every_kind_of_source_and_flag(fresh):
    fresh.write(
        "src/main.c",
        """
        #include <cyg/infra/diag.h>
        #include <math.h>
        #include "two.h"
        extern const int three;
        int four(void), __real_five(void);
        int __wrap_five(void) { return 5; }
        int five(void);
        int main(int count, char **words)
        {
            diag_printf("%s %d %d %d %d %d\\n", TEXT, two(), three, four(), five(), (int)cbrt(216 * count));
            return 7;
        }
        """,
    )
    fresh.write("my include/two.h", "int two(void);")
    fresh.write("src/main.cc", 'extern "C" int two() { return 2; }')
    fresh.write(
        "../shared/a b$c.S", '.section .note.GNU-stack,""\n.data\n.globl three\nthree: .long 3\n'
    )
    fresh.write("four.c", "int four(void) { return 4; }")
    fresh.run("sh", "-c", "gcc -c four.c && ar rc libfour.a four.o")
    program = """program app {
        sources src/* ../shared/*.S
        include_dirs "my include"
        cflags {-DTEXT="it's $(HOME) #"}
        ldflags -Wl,--wrap=five
        libraries m libfour.a
    }"""
    start(fresh, more=program)
    assert fresh.ecosconfig("run", status=7).stdout == "it's $(HOME) # 2 3 4 5 6\n"
    fresh.write("four.c", "int four(void) { return 44; }")
    fresh.run("sh", "-c", "gcc -c four.c && ar rc libfour.a four.o")
    found = json.loads(
        fresh.ecosconfig("run", "--json", cwd=fresh.directory / "src", status=7).stdout
    )
    assert (found["status"], found["output"]) == (7, "it's $(HOME) # 2 3 44 5 6\n")


def test_only_what_a_change_reaches_is_made_again(fresh):
    start(fresh, "mps2", "program app { formats bin hex srec }")
    tree = fresh.directory / "build/default"
    fresh.ecosconfig("build")
    assert [(tree / f"app.{suffix}").read_bytes()[:1] for suffix in ("hex", "srec")] == [b":", b"S"]
    assert actions(fresh.ecosconfig("build")) == []
    (tree / "app.map").unlink()
    assert actions(fresh.ecosconfig("build")) == ["app.elf"]

    # Plain make notices a new source, and a change of the project.
    fresh.write("src/more.c", "int more;")
    fresh.write("src/main.c", fresh.read("src/main.c").replace("Hello", "Hallo"))
    append(fresh, "program app { formats bin }")
    assert sorted(actions(fresh.run("make", "-C", tree))) == [
        "app.bin",
        "app.elf",
        "src/main.c",
        "src/more.c",
    ]
    assert b"Hallo" in (tree / "app.bin").read_bytes()
    assert not (tree / "app.hex").exists()
    assert "src/more.c" in (tree / "compile_commands.json").read_text()

    copy = shutil.copytree(fresh.directory, fresh.root / "copy")
    (copy / "src/main.c").write_text(fresh.read("src/main.c").replace("Hallo", "Hullo"))
    fresh.run("make", "-C", copy / "build/default")
    assert b"Hullo" in (copy / "build/default/app.bin").read_bytes()
    assert b"Hallo" in (tree / "app.bin").read_bytes()
    fresh.ecosconfig("build", "clean")
    assert list(tree.glob("app.*")) == []


def test_a_stored_plan_serves_only_while_nothing_else_has_changed(fresh):
    fresh.write("in.ecm", "cdl_option CYGNUM_INFRA_LINE_SIZE { user_value 100 }")
    fresh.write(
        "src/main.c",
        """
        #include <pkgconf/infra.h>
        __attribute__((weak)) int extra;
        int main(void) { return CYGNUM_INFRA_LINE_SIZE + BONUS + extra; }
        """,
    )
    start(fresh, more="import in.ecm\nprogram app { cflags -DBONUS=$env(BONUS) }")
    fresh.env["BONUS"] = "1"
    for change, status in [
        (lambda: None, 101),
        (lambda: fresh.write("in.ecm", fresh.read("in.ecm").replace("100", "110")), 111),
        (lambda: fresh.env.update(BONUS="2"), 112),
        (lambda: fresh.write("src/extra.c", "int extra = 4;"), 116),
    ]:
        change()
        fresh.ecosconfig("run", status=status)
        fresh.ecosconfig("run", status=status)


def test_a_failed_link_names_the_package_and_spares_the_tests(fresh):
    start(fresh, "mps2")
    fresh.write(
        "src/main.c", "int checksum_crc32(void);\nint main(void) { return checksum_crc32(); }"
    )
    assert "CYGPKG_CHECKSUM" in fresh.ecosconfig("run", status=1).stderr
    assert "2 passed" in fresh.ecosconfig("test").stdout


@pytest.mark.parametrize(
    "line, message",
    [
        ("sources absent.c", "no source absent.c"),
        ("sources src", "src is a directory"),
        ("sources ecos.project", "not C, C++ or assembler"),
        ("sources *.S", "has no sources"),
        ("sources src/*.c; include_dirs absent", "no directory absent"),
    ],
)
def test_a_mistake_in_a_program_gives_its_line(fresh, line, message):
    start(fresh, more=f"program other {{ {line} }}")
    last = len(fresh.read("ecos.project").splitlines())
    assert re.search(
        f"ecos.project:{last}: error: .*{re.escape(message)}",
        fresh.ecosconfig("tree", status=1).stderr,
    )


def test_run_and_flash_choose_a_program(fresh):
    fresh.write(
        "spin.c", '#include <unistd.h>\nint main(void) { return write(1, "up\\n", 3) && pause(); }'
    )
    start(fresh, more="program spin { sources spin.c }")
    assert "app spin" in fresh.ecosconfig("run", status=1).stderr
    assert fresh.ecosconfig("run", "spin", "--timeout=0.5", status=124).stderr.endswith(
        "after 0.5 s\n"
    )
    assert "no `flasher`" in fresh.ecosconfig("flash", "app", status=1).stderr
    append(fresh, "flasher {cp {} flashed}")
    fresh.ecosconfig("flash", "app", cwd=fresh.directory / "src")
    assert fresh.run(fresh.directory / "flashed").stdout == HELLO


def test_variants_build_side_by_side_with_their_own_runners(fresh):
    start(fresh, "mps2", "variant board {}\nvariant sim { target host }\nvariant same {}")
    result = fresh.ecosconfig("build", "--all-variants")
    assert re.findall(r"(\w+) +\w+ +ok", result.stdout) == ["board", "sim", "same"]
    assert "infra/v1_0/src/diag.c" not in result.stdout.split("== same")[1]
    assert fresh.ecosconfig("run", "--locked", "--variant=sim").stdout == HELLO
    inside = fresh.directory / "build/sim/install"
    assert "Target: host" in fresh.ecosconfig("check", cwd=inside).stdout


def test_a_new_variant_compiles_only_the_sources_that_can_name_its_options(work):
    sources = {
        "value": "int value = CYGNUM_P_SIZE;",
        "pasted": "#define JOIN(a, b) a##b\nint pasted = JOIN(CYGNUM_P_, SIZE);",
        "was": "#ifdef CYGDAT_P_MODE_RAM\nint was_ram;\n#endif",
        "now": "#ifdef CYGDAT_P_MODE_ROM\nint is_rom;\n#endif",
        "mode": "#ifdef CYGDAT_P_MODE\nint has_mode;\n#endif",
        "plain": "int plain = CYGNUM_P_OTHER;",
    }
    work.package(
        "CYGPKG_P",
        f"""cdl_package CYGPKG_P {{
            compile {" ".join(f"{name}.c" for name in sources)}
            cdl_option CYGNUM_P_SIZE {{ flavor data; default_value 1 }}
            cdl_option CYGNUM_P_OTHER {{ flavor data; default_value 1 }}
            cdl_option CYGDAT_P_MODE {{ flavor data; default_value {{"RAM"}} }}
        }}""",
        files={
            f"src/{name}.c": f"#include <pkgconf/p.h>\n{text}\n" for name, text in sources.items()
        },
    )
    work.write(
        "ecos.project",
        f"""
        repository {work.repository}
        repository -starter
        target host
        template minimal
        add CYGPKG_P
        variant first {{}}
        variant size {{ option CYGNUM_P_SIZE 2 }}
        variant mode {{ option CYGNUM_P_SIZE 2; option CYGDAT_P_MODE ROM }}
        """,
    )
    work.ecosconfig("build")
    for variant, due in [("size", {"value", "pasted"}), ("mode", {"was", "now", "mode"})]:
        compiled = actions(work.ecosconfig("build", "--variant", variant))
        assert {Path(name).stem for name in compiled} == due
        assert actions(work.ecosconfig("build", "--variant", variant)) == []
        library = work.directory / f"build/{variant}/install/lib/libtarget.a"
        borrowed = library.read_bytes()
        shutil.rmtree(work.directory / "build" / variant)
        work.ecosconfig("build", "--variant", variant, "--no-cache")
        assert library.read_bytes() == borrowed


def test_a_board_without_a_runner_is_told_the_lines(fresh):
    start(fresh, more="target mps2")
    assert "when_target mps2" in fresh.ecosconfig("run", status=1).stderr


PATCH = """\
--- a/src/board.c
+++ b/src/board.c
@@ -1,1 +1,2 @@
+/* Every later line moves down. */
 #include <pkgconf/hal_mps2.h>
@@ -31,4 +32,5 @@
 void hal_console_write(const char *bytes, size_t count)
 {
+    UART->interrupts = 0; /* patched */
     for (size_t i = 0; i < count; i++) {
         while (UART->state & STATE_TX_FULL)
"""


def users_of_the_tree(work):
    lines = work.run("sh", "-c", r"cat /proc/[0-9]*/cmdline | tr '\0' '\n'", status=None).stdout
    return [word for word in lines.splitlines() if word.startswith(f"{work.directory}/build")]


def test_gdb_finds_the_application_and_a_patched_package(fresh):
    fresh.write("board.patch", PATCH)
    start(fresh, "mps2", "patch CYGPKG_HAL_MPS2 board.patch")
    commands = [
        "break cyg_user_start",
        "continue",
        "break hal_console_write",
        "continue",
        "list",
        "up",
        "list",
    ]
    shown = fresh.ecosconfig(
        "debug", "--", "-batch", "-nx", *(f"-ex={each}" for each in commands)
    ).stdout
    assert re.search(r'^6\t    diag_printf\("Hello from eCos', shown, re.MULTILINE)
    assert re.search(r"^34\t    UART->interrupts = 0; /\* patched \*/", shown, re.MULTILINE)
    assert re.search(r"^\d+\t.*hal_console_write\(line", shown, re.MULTILINE)
    assert users_of_the_tree(fresh) == []
    append(fresh, "debug_server {exit 3; : {port}}")
    assert "ended with the status 3" in fresh.ecosconfig("debug", status=1).stderr


def test_clangd_works_before_anything_is_built(fresh):
    flags = "-mno-thumb-interwork -fno-tree-loop-distribute-patterns {-I$(shell echo include)}"
    start(fresh, "mps2", f"add_words CYGBLD_GLOBAL_CFLAGS {flags}")
    fresh.write("src/arm.c", '#include <cyg/hal/hal.h>\n_Static_assert(__ARM_ARCH == 7, "");\n')
    fresh.ecosconfig("tree")
    assert "-mno-thumb-interwork" in fresh.read("build/default/compile_commands.json")
    fresh.run("clangd", "--check=src/arm.c")
    outside = {"XDG_CONFIG_HOME": str(fresh.directory / "build/default/.cdlkit")}
    fresh.run(
        "clangd", f"--check={SOURCE}/templates/starter/hal/common/v1_0/src/entry.c", env=outside
    )
    fresh.write(".clangd", "# mine\n")
    fresh.ecosconfig("tree")
    assert fresh.read(".clangd") == "# mine\n"
