"""Host tools: building them, sharing them, and their names as virtual packages."""

import os
import re
import shutil

import pytest
from harness import write

MAIN = """
    #include <stdio.h>
    #include "word.h"
    const char *ending(void);
    int main(void) { printf("%s%s\\n", WORD, ending()); }
"""
TOOL = {
    "package.meta": "host_tool say -sources host/say.c host/ending.c -flags -Ihost/include\n",
    "host/say.c": MAIN,
    "host/ending.c": '#ifndef END\n#define END ""\n#endif\nconst char *ending(void) { return END; }\n',
    "host/include/word.h": '#define WORD "one"\n',
}
STEP = "make -priority 50 {\n <PREFIX>/said : <PACKAGE>/package.meta\n say > $@\n}"
USER = {"package.meta": "needs_host_tool say\n"}
NEED = "C CYGPKG_USER, it needs the host tool say, which no active package provides."


def script(word):
    return {
        "package.meta": "host_tool say -script host/say.sh\n",
        "host/say.sh": f"#!/bin/sh\necho {word}\n",
    }


def said(board):
    return (board.install / "said").read_text().strip()


def actions(result):
    """What a build has done about the tool and the step that uses it."""
    return re.findall(r"^(HOSTCC|MAKE|CACHE) +\S*(?:say|said)$", result.stdout, re.MULTILINE)


def conflicts(board, *words):
    return board.work.ecosconfig(*words, status=1).stdout


def test_a_changed_tool_reruns_its_step(either):
    either.package("user", STEP, USER)
    top = either.package("tool", "include_files", TOOL)
    either.start()
    assert (actions(either.run()), said(either)) == (["HOSTCC", "MAKE"], "one")
    assert actions(either.run()) == []

    write(top / "host/include/word.h", '#define WORD "two"\n')
    assert (actions(either.run()), said(either)) == (["HOSTCC", "MAKE"], "two")
    write(top / "host/word.h", '#define WORD "nearer"\n')
    assert (actions(either.run()), said(either)) == (["HOSTCC", "MAKE"], "nearer")
    write(top / "host/word.h", '#define WORD "nearer" /* the same program */\n')
    assert actions(either.run()) == ["HOSTCC"]
    either.assert_equals_clean_build()


def test_the_compiler_and_the_flags_are_inputs(board):
    board.package("user", STEP, USER)
    top = board.package("tool", files=TOOL)
    board.start()
    board.run("CFLAGS=-DEND=1")
    assert said(board) == "one"
    assert actions(board.run("CFLAGS=-g")) == ["MAKE"]

    compiler = write(board.tools / "other-cc", """#!/bin/sh\nexec gcc -DEND='"!"' "$@"\n""")
    compiler.chmod(0o755)
    board.run("HOST_CC=other-cc")
    assert said(board) == "one!"
    compiler.write_text(compiler.read_text().replace('"!"', '"?"'))
    board.run("HOST_CC=other-cc")
    assert said(board) == "one?"

    flags = """{-Ihost/include '-DEND=" $x; y"'}"""
    write(top / "package.meta", TOOL["package.meta"].replace("-Ihost/include", flags))
    board.run()
    assert said(board) == "one $x; y"


def test_a_library_is_an_input(board):
    work = board.work

    def make_library(end):
        work.run("gcc", "-c", f'-DEND="{end}"', top / "host/ending.c")
        work.run("ar", "rcs", work.root / "libending.a", "ending.o")

    board.package("user", STEP, USER)
    meta = "host_tool say -sources host/say.c -flags {-Ihost/include -lending}"
    top = board.package("tool", files=TOOL | {"package.meta": meta})
    work.env["LIBRARY_PATH"] = str(work.root)
    board.configure()
    for end in "!?":
        make_library(end)
        work.ecosconfig("build")
        assert said(board) == f"one{end}"


def test_a_tool_is_shared_between_targets_and_layers(board):
    work = board.work
    board.package("user", STEP, USER)
    top = board.package("tool", files=TOOL)
    board.configure()
    assert actions(work.ecosconfig("build")) == ["HOSTCC", "MAKE"]

    # This compiler, like those of eCos's time, cannot keep paths out of what it makes.
    old = '#!/bin/sh\ncase "$*" in *-prefix-map=*) exit 1;; esac\nexec gcc "$@"\n'
    write(board.tools / "old-gcc", old).chmod(0o755)
    (board.tools / "old-ar").symlink_to(shutil.which("ar"))
    board.set(CYGBLD_GLOBAL_COMMAND_PREFIX="old", CYGBLD_GLOBAL_CFLAGS="-Os")
    copy = shutil.copytree(work.repository, work.root / "copy")
    layer = shutil.copytree(work.repository, work.root / "layer")
    shutil.rmtree(layer / "tool")
    words = (f"--srcdir={layer}:{copy}", "--builddir=other", "build")
    assert actions(work.ecosconfig(*words)) == ["CACHE", "MAKE"]
    assert work.read("other/install/said") == "one\n"
    assert actions(work.run("make", "-C", "other")) == []

    write(copy / top.relative_to(work.repository) / "host/include/word.h", '#define WORD "two"\n')
    result = work.ecosconfig(*words, "--explain")
    assert re.findall(r"CYGPKG_TOOL:host:say runs: (.*)", result.stdout) == [
        "file $(REPOSITORY_OF_TOOL)/tool/current/host/include/word.h changed"
    ]
    assert work.read("other/install/said") == "two\n"


def test_a_tool_leaves_with_its_package(either):
    top = either.package("tool", files=TOOL | {"host/say.sh": "#!/bin/sh\necho script\n"})
    program = either.install / "host/bin/say"
    either.start()
    for meta, output in [(TOOL, "one\n"), (script(""), "script\n"), (TOOL, "one\n")]:
        write(top / "package.meta", meta["package.meta"])
        either.run(program)
        assert either.work.run(program).stdout == output
    assert not (either.install / "lib/libtarget.a").exists()
    either.work.ecosconfig("remove", "tool")
    either.run()
    assert not (either.install / "host").exists()


def test_a_tool_that_does_not_compile_stops_the_build(board):
    board.package("user", STEP, USER)
    top = board.package("tool", files=TOOL)
    board.start()
    board.run()
    write(top / "host/ending.c", "#error unfinished\n")
    for _ in range(2):
        errors = board.run(status=2).stderr
        assert "host/ending.c:1:2: error: #error unfinished" in errors
        assert "the host tool say of CYGPKG_TOOL cannot be built" in errors
    write(top / "host/ending.c", TOOL["host/ending.c"])
    assert actions(board.run()) == []


def test_a_tool_in_cxx(board):
    source = '#include <new>\nextern "C" int puts(const char *);\n'
    source += 'int main() { try { throw 1; } catch (int) { puts("caught"); } }\n'
    files = {"package.meta": "host_tool say -sources say.cpp", "say.cpp": source}
    board.package("tool", STEP, files)
    board.start()
    board.run()
    assert said(board) == "caught"


def test_a_script_runs_however_it_was_saved(either):
    either.package("user", STEP, USER)
    top = either.package("tool", files=script("one"))
    either.start()
    either.run()
    assert said(either) == "one"
    write(top / "host/say.sh", b"\xef\xbb\xbf#!/bin/sh\r\necho two\r\n")
    assert (actions(either.run()), said(either)) == (["MAKE"], "two")
    assert actions(either.run()) == []


def test_a_packages_tool_hides_the_machines_unless_that_is_assumed(board):
    work = board.work
    own = write(board.tools / "say", "#!/bin/sh\necho machine\n")
    own.chmod(0o755)
    board.package("user", STEP, USER)
    board.package("tool", files=script("package"))
    board.start()
    board.run(f"PATH={work.env['PATH']}")
    assert said(board) == "package"

    work.write("ecos.site", "assume_host_tool say\n")
    board.run()
    assert said(board) == "machine" and not (board.install / "host").exists()
    work.ecosconfig("remove", "tool")
    own.write_text("#!/bin/sh\necho newer\n")
    board.run()
    assert said(board) == "newer"

    own.unlink()
    warning = "ecos.site:1: warning: the host tool say is assumed, but is not in PATH"
    assert warning in work.ecosconfig("build", status=1).stderr


def test_two_providers(board):
    work = board.work
    board.package("user", STEP, USER)
    board.package("first", files=script("first"))
    board.configure()
    board.package("second", files=script("second"))
    assert work.ecosconfig("providers", "say").stdout == (
        "say:\n  * CYGPKG_FIRST current (live)\n    CYGPKG_SECOND current (available)\n"
    )
    assert conflicts(board, "add", "second") == (
        "C CYGPKG_FIRST, only one package may provide the host tool say, "
        "but CYGPKG_FIRST and CYGPKG_SECOND do.\n"
        "  Keep one, as in: ecosconfig provider say CYGPKG_SECOND\n"
    )
    work.ecosconfig("tree", status=1)
    work.ecosconfig("repair", "--apply", "1")
    work.ecosconfig("build")
    assert said(board) == "second"
    work.ecosconfig("provider", "say", "first")
    work.ecosconfig("build")
    assert said(board) == "first"
    error = work.ecosconfig("provider", "say", "user", status=1).stderr
    assert "CYGPKG_USER has no host tool say" in error


@pytest.mark.parametrize("preferred", ["first", "second"])
def test_repair_supplies_a_missing_tool(board, preferred):
    work = board.work
    board.configure()
    board.package("user", STEP, USER)
    board.package("first", files=script("first"))
    board.package("second", files=script("second"))
    work.write("ecos.site", f"prefer_provider say {preferred}\n")
    assert conflicts(board, "add", "user").splitlines() == [
        NEED,
        f"  To choose a provider: ecosconfig provider say CYGPKG_{preferred.upper()}",
        "  To use this machine's own, add to ecos.site or the project: assume_host_tool say",
    ]
    reason = f"      {NEED[2:].replace(',', ':', 1)}"
    assert reason in work.ecosconfig("repair", "--apply", "1").stdout.splitlines()
    work.ecosconfig("build")
    assert said(board) == preferred


def test_only_active_packages_provide_and_need(board):
    work = board.work
    board.package("switches", "cdl_option CYGSEM_USER {}\ncdl_option CYGSEM_TOOL {}")
    board.package("user", "active_if CYGSEM_USER", USER)
    board.package("tool", "active_if CYGSEM_TOOL", script("one"))
    board.configure()
    lines = conflicts(board, "enable", "CYGSEM_USER").splitlines()
    assert lines[:2] == [NEED, "  CYGPKG_TOOL has it, but is inactive."]
    work.ecosconfig("enable", "CYGSEM_TOOL")


def test_repair_finds_the_version_that_has_the_tool(board):
    work = board.work
    board.package("tool", version="v2_0")
    board.package("tool", version="v1_0", files=script("old"))
    board.configure()
    board.package("user", STEP, USER)
    assert "ecosconfig version v1_0 CYGPKG_TOOL" in conflicts(board, "add", "user")
    work.ecosconfig("repair", "--apply", "1")
    work.ecosconfig("build")
    assert said(board) == "old"


def test_runners_and_flashers_find_the_tools(board):
    work = board.work
    tests = 'cdl_option CYGPKG_TOOL_TESTS { flavor data; calculated { "tests/t" } }'
    main = "int main(void) { return 0; }\n"
    board.package("tool", tests, script("'PASS:<peer>'; echo 'EXIT:<done>'") | {"tests/t.c": main})
    work.write("main.c", main)
    project = "target board\nadd tool\nprogram app { sources main.c }\nrunner say\nflasher say\n"
    work.write("ecos.project", project)
    for command in ("run", "flash"):
        assert work.ecosconfig(command).stdout == "PASS:<peer>\nEXIT:<done>\n"
    assert "1 passed" in work.ecosconfig("test").stdout

    write(board.tools / "say", "#!/bin/sh\necho machine\n").chmod(0o755)
    work.write("ecos.project", project + "variant a {}\nvariant b { assume_host_tool say }\n")
    assert work.ecosconfig("flash", "--variant", "b").stdout == "machine\n"
    assert "peer" in work.ecosconfig("flash", "--variant", "a").stdout


def test_paths_with_blanks_and_colons(board):
    work = board.work
    board.package("user", STEP, USER)
    board.package("tool", files=TOOL)
    board.configure()
    copy = shutil.copytree(work.repository, work.root / "my (new) repository")
    work.ecosconfig(f"--srcdir={copy}", "--builddir=it's $a tree", "build")
    assert work.read("it's $a tree/install/said") == "one\n"
    errors = work.ecosconfig("--prefix=a:b", "build", status=1).stderr
    assert "PATH cannot lead to host tools here: use a path without a colon" in errors


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("host_tool say", "needs a name, and then `-sources` or `-script`"),
        ("host_tool say -sources", "needs a file after `-sources`"),
        ("host_tool say -sources a.c -lm", "takes only `-flags` after the sources"),
        ("host_tool say -script a b", "takes one script, alone"),
        ("host_tool say -sources a.c a.h", "`a.h` is not a C or C++ source"),
        ("host_tool say -script ../a.sh", "does not name a file inside the version directory"),
        ("host_tool ../say -sources a.c", "needs a name of letters"),
        ("needs_host_tool {$(x)}", "needs a name of letters"),
    ],
)
def test_a_faulty_line(board, line, message):
    board.configure()
    board.package("tool", files={"package.meta": f"\n{line}\n"})
    errors = board.work.ecosconfig("add", "tool", status=1).stderr
    assert "package.meta:2: error: " in errors and message in errors


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (TOOL | {"package.meta": "host_tool say -sources host/gone.c"}, "cannot read host/gone.c"),
        (script("") | {"host/say.sh": "echo\n"}, "host/say.sh must start with a line such as #!"),
        (script("") | {"host/say.sh": "#!/bin/sh".encode("utf-16")}, "host/say.sh is not a text"),
    ],
)
def test_a_missing_or_unfit_file_is_a_finding(board, files, message):
    work = board.work
    board.package("tool", files=files)
    message = f"error: the host tool say: {message}"
    finding = work.ecosadmin("check", "tool", status=1).stdout
    assert re.search(rf"package.meta:1:\d+: {re.escape(message)}.*\[missing-source\]", finding)
    packed = work.ecosadmin("pack", "tool", "--version", "v1_0", "-o", "tool.epk")
    assert message in packed.stdout + packed.stderr
    board.configure()
    assert f"package.meta:1: {message}" in work.ecosconfig("tree", status=1).stderr


def test_a_script_cannot_be_a_link_to_a_secret(board):
    top = board.package("tool", files={"package.meta": "host_tool say -script say.sh"})
    os.symlink(write(board.work.root / "secret", "#!secret\n"), top / "say.sh")
    board.configure()
    assert "say.sh leads out of the package" in board.work.ecosconfig("tree", status=1).stderr


def test_a_package_depends_on_the_only_provider(board):
    board.package("user", STEP, USER)
    board.package("tool", files=TOOL)
    assert board.work.ecosadmin("check", "tool", "user").stdout == ""
    assert re.search(
        "CYGPKG_TOOL.*needs_host_tool say", board.work.ecosadmin("info", "user").stdout
    )


def test_a_need_that_no_package_meets_is_a_finding(board):
    board.package("user", files={"package.meta": "needs_host_tool sya"})
    finding = "package.meta:1:17: warning: no package provides the host tool sya [undefined-name]"
    assert finding in board.work.ecosadmin("check", "user").stdout
