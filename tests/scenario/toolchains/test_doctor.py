"""`doctor`, `fix` lines and the format of fixes."""

import pytest
from firmware import contents
from harness import write
from old_sdk import ARM, OldSdk

GOTO = {
    "include/reset.h": "#define ENTRY 0x100\n",
    "src/reset.c": "#include <reset.h>\nvoid reset(void) { goto *ENTRY; }\n",
}
HEAD = 'summary "The lamp is off"\nexplanation {It is dark.}\n'


@pytest.fixture
def sdk(work):
    return OldSdk(work, ARM, GOTO, prefix="arm-eabi")


def own_fix(work, text, lines=""):
    work.write("fixes/lamp.fix", text)
    work.write("ecos.site", "fix_directory fixes\n" + lines)


def test_it_lists_causes_and_fixes_and_changes_nothing(work, sdk):
    before = contents(work.root)
    said = work.ecosconfig("doctor", status=1).stdout
    assert "arm-compiler: " in said and "Fix: use arm-none-eabi-gcc." in said
    assert f"{sdk.top}/src/reset.c:2\n" in said and "computed goto must be pointer type" in said
    assert said.endswith("2 hazards. `ecosconfig doctor --apply` fixes them.\n")
    assert "Would add 2" in work.ecosconfig("-n", "doctor", "--apply").stdout
    assert contents(work.root) == before


@pytest.mark.parametrize(
    ("old", "end"), [(b"# ours", b"\n"), (b"\xef\xbb\xbf# ours\r\n", b"\r\n"), (b"", b"\n")]
)
def test_apply_adds_lines_to_the_site_file_once(work, sdk, old, end):
    site = work.write("ecos.site", old)
    work.ecosconfig("doctor", "--apply")
    work.ecosconfig("doctor", "--apply")
    lines = [old.rstrip()] * bool(old) + [b"fix arm-compiler", b"fix computed-goto", b""]
    assert site.read_bytes() == end.join(lines)
    assert "and 2 fixes." in work.ecosconfig("doctor").stdout


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"# ours\r\n\x1a", b"# ours\r\nfix lamp\r\n\x1a"),
        (b"# ours\r", b"# ours\rfix lamp\r"),
        (b"# C:\\ecos\\\n", b"# C:\\ecos\\\n\nfix lamp\n"),
    ],
)
def test_applied_lines_count_however_the_site_file_ends(work, sdk, old, new):
    site = work.write("ecos.site", old)
    work.ecosconfig("doctor", "--apply")
    assert "and 2 fixes." in work.ecosconfig("doctor").stdout
    end = new.split(b"fix lamp")[1].rstrip(b"\x1a")
    assert site.read_bytes() == new.replace(b"lamp", b"arm-compiler" + end + b"fix computed-goto")


def test_fixes_change_neither_the_repository_nor_the_savefile(work, sdk):
    before = contents(work.repository), work.read("ecos.ecc")
    work.ecosconfig("doctor", "--apply")
    assert sdk.build()
    assert (contents(work.repository), work.read("ecos.ecc")) == before
    assert "arm-none-eabi-" in work.read("install/include/pkgconf/ecos.mak")


def test_plain_make_names_the_fix_and_then_follows_the_original(work, sdk):
    sdk.fix("arm-compiler")
    work.ecosconfig("tree")
    assert "`fix computed-goto`" in work.run("make", status=2).stderr
    sdk.fix("arm-compiler", "computed-goto")
    work.run("make")
    write(sdk.top / "src/reset.c", GOTO["src/reset.c"] + "int added = 1;\n")
    write(sdk.top / "src/extra.c", "int renamed = 1;\n")
    work.run("make")
    symbols = work.run("arm-none-eabi-nm", "install/lib/libtarget.a", "install/lib/extras.o").stdout
    assert " added" in symbols and " renamed" in symbols


def test_a_line_whose_fault_is_mended_does_nothing(work, sdk):
    work.ecosconfig("doctor", "--apply")
    write(sdk.top / "include/reset.h", "#define ENTRY ((void *)0x100)\n")
    assert "ecos.site:2: fix computed-goto does nothing" in work.ecosconfig("doctor").stdout
    assert sdk.build()
    assert ".cdlkit/fixed" not in work.read("compile_commands.json")


def test_the_configured_compiler_is_kept_where_it_is_installed(work, sdk):
    sdk.tool("arm-eabi-gcc", 'exec arm-none-eabi-gcc "$@"')
    sdk.fix("arm-compiler")
    report = sdk.doctor()
    assert report["compiler"].endswith("/arm-eabi-gcc")
    assert report["fixes"][0]["state"] == "unused"


def test_flags_that_the_user_has_added_settle_a_hazard(work):
    sdk = OldSdk(work, flags="-m32 -fno-pie -no-pie")
    assert "position-independent" not in sdk.hazards()


def test_a_fork_saved_on_windows_is_fixed_too(work):
    files = {name: ("/* \xa9 */\n" + text).replace("\n", "\r\n") for name, text in GOTO.items()}
    sdk = OldSdk(work, ARM, {name: text.encode("latin-1") for name, text in files.items()})
    assert sdk.doctor("--apply", env={"LC_ALL": "C.UTF-8"})["added"] == ["computed-goto"]
    assert sdk.build()


def test_the_starter_repository_has_no_hazards(work):
    work.ecosadmin("init", work.root / "starter")
    work.env["ECOS_REPOSITORY"] = str(work.root / "starter")
    for target in ("host", "mps2"):
        work.ecosconfig("new", target)
        assert work.ecosconfig("doctor").stdout.startswith("No hazards")


def test_a_site_adds_its_own_fix(work):
    app = "#include <lamp.h>\nextern int watts;\nint main(void) { return watts + LAMP + OFF; }\n"
    sdk = OldSdk(work, files={"tests/app.c": app, "include/lamp.h": "#define OFF_2 100\n"})
    text = """
        when flag -m32
        substitute lamp.h {(OFF)_[0-9] +100} {\\1 0\\n#include <sub/bulb.h>}
        add_header sub/bulb.h {#define BULB 1}
        add_source watts.c {int watts = 40;}
        cflags -DLAMP=BULB+1
    """
    own_fix(work, HEAD + text)
    assert "lamp " in work.ecosconfig("doctor", "--list").stdout
    assert "lamp" in sdk.doctor("--apply")["added"]
    assert sdk.build() and sdk.status() == 42
    work.write("fixes/lamp.fix", HEAD + text.replace("40", "60"))
    work.run("make", "tests")
    assert sdk.status() == 62


def test_hazards_are_sought_with_the_compiler_of_one_build(work):
    sdk = OldSdk(work, ARM, prefix="arm-elf", sections="/DISCARD/ 0 : { *(.comment) }")
    assert sdk.build("COMMAND_PREFIX=arm-none-eabi-") and "`fix discard-address`" in sdk.said


def test_a_flag_for_one_language_does_not_reach_the_other(work):
    files = {"src/old.cxx": "void old() throw(int) {}\n", "src/old.h": "extern inline void f();\n"}
    sdk = OldSdk(work, ARM, files, flags="-Wno-deprecated")
    rule = "%.o.d : %.{}\n\t$(CC) -c $(ACTUAL_{}FLAGS) -o $(@D)/$(OBJECT_PREFIX)_$(*F).o $<\n"
    write(
        work.repository / "pkgconf/rules.mak",
        (rule.format("c", "C") + rule.format("cxx", "CXX")).encode(),
    )
    assert {"cxx-dialect", "extern-inline"} <= set(sdk.doctor("--apply")["added"])
    said = work.ecosconfig("build").stdout
    assert "gnu++14" not in said and "gnu89" not in said


def test_skip_fix_ends_the_warning(work):
    sdk = OldSdk(work, ARM)
    text = HEAD + "silent\nwhen file *.ld ENTRY\ncflags -DLAMP\n"
    own_fix(work, text)
    assert sdk.build() and "The lamp is off" in sdk.said
    own_fix(work, text, "skip_fix lamp\n")
    assert sdk.build() and "lamp" not in sdk.said
    assert sdk.doctor(status=0)["fixes"][0]["state"] == "skipped"


def test_a_misspelt_fix_stops_the_build(work, sdk):
    sdk.fix("arm-compiler", "computed_goto")
    assert not sdk.build(status=1)
    assert "ecos.site:2: error: there is no fix `computed_goto`" in sdk.said
    assert "did you mean computed-goto?" in sdk.said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("when file *.c {(}", "lamp.fix:3: error: the pattern {(} is not valid"),
        ("when file *.c {(a*)*\\1}", "back-reference"),
        ("when file *.c a -if b", "expected -unless PATTERN"),
        ("when weather fine", "write: when file, flag"),
        ("when compiles ada {}", "the language must be"),
        ("when compiles c {} -wrapper", "a probe takes only"),
        ("when compiles c {} -fno-x=/lamp", "a probe takes only"),
        ("or missing", "needs a condition before it"),
        ("add_header ../lamp.h {}", "not a plain relative file name"),
        ("cflag -O", "did you mean cflags?"),
        ("cflags -O", "a fix needs a condition"),
        ("when missing", "a fix needs a remedy, or else advice"),
    ],
)
def test_a_faulty_fix_is_refused(work, line, message):
    own_fix(work, HEAD + line + "\n")
    assert message in work.ecosconfig("doctor", "--list", status=1).stderr


def test_a_probe_gets_only_the_flags_that_choose_the_machine(work):
    flags = r"-m32 -fplugin=lamp.so -wrapper lamp -B. @lamp -mllvm -mx=/lamp \$(shell touch lamp)"
    sdk = OldSdk(work, prefix="spy", flags=flags)
    sdk.tool("spy-gcc", f'echo "$@" >> {work.root}/log')
    sdk.doctor()
    log = (work.root / "log").read_text()
    assert "-m32" in log and not any(word in log for word in ("lamp", "-B", "llvm", "wrapper"))
    assert not (work.directory / "lamp").exists()


@pytest.mark.parametrize("prefix", ["./own", "{directory}/own", r"\$(shell touch ran)own"])
def test_a_compiler_off_the_path_is_not_run(work, prefix):
    work.write("own-gcc", f"#!/bin/sh\ntouch {work.directory}/ran\n").chmod(0o755)
    sdk = OldSdk(work, prefix=prefix.format(directory=work.directory))
    assert "only a compiler on the PATH is run" in work.ecosconfig("doctor", status=1).stderr
    sdk.fix("position-independent")
    work.ecosconfig("tree")
    assert "-fno-pie" in work.read("compile_commands.json")
    assert not (work.directory / "ran").exists()


def test_a_tree_asks_the_compiler_again_only_when_it_has_changed(work):
    sdk = OldSdk(work, prefix="spy")
    log = work.root / "log"
    sdk.fix("position-independent")
    for flags, is_needed in (("", True), ("-fno-pie", False)):
        sdk.tool("spy-gcc", f'echo >> {log}; exec gcc {flags} "$@"')
        work.ecosconfig("tree")
        assert ("-no-pie" in work.read("compile_commands.json")) == is_needed
        log.unlink()
        work.ecosconfig("tree")
        assert not log.exists()
