"""`ecosconfig test`: building test programs, running them and judging what they print."""

import json
import platform
import shutil
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import BUILD, Workspace, write

QEMU = "qemu-system-arm -M mps2-an385 -nographic -semihosting -kernel"
FORMAT = "infra/v1_0/tests/format"


def starter(root, target, template="default"):
    work = Workspace(root)
    shutil.rmtree(work.repository)
    work.ecosadmin("init", work.repository)
    work.ecosconfig("new", target, template)
    return work


def add_tests(work, **bodies):
    names = " ".join(f"tests/{name}" for name in bodies)
    work.package(
        "CYGPKG_MINE",
        "cdl_package CYGPKG_MINE {\n"
        f' cdl_option CYGPKG_MINE_TESTS {{ flavor data; no_define; calculated {{ "{names}" }} }}\n'
        "}\n",
        files={f"tests/{name}.c": source(body) for name, body in bodies.items()},
    )
    work.ecosconfig("add", "mine")


def source(body):
    return f"#include <cyg/infra/testcase.h>\nvoid absent(void);\nint main(void) {{ {body}; }}\n"


def results(work, *words, status):
    document = json.loads(work.ecosconfig("test", "--json", *words, status=status).stdout)
    return {test["name"].split("/")[-1]: test for test in document["tests"]}


def verdicts(work, *words, status):
    tests = results(work, *words, status=status)
    return {name: (test["status"], test["reason"]) for name, test in tests.items()}


def is_running(pid_file):
    return Path("/proc", pid_file.read_text().strip()).exists()


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """Shared by the tests whose runner stands in for the program."""
    return starter(tmp_path_factory.mktemp("host"), "host", "minimal")


@pytest.mark.parametrize(("target", "words"), [("host", []), ("mps2", ["--runner", QEMU])])
def test_the_starter_repository_passes(tmp_path, target, words):
    work = starter(tmp_path, target)
    lines = work.ecosconfig("test", *words).stdout.splitlines()
    programs = [path for path in work.directory.glob("install/tests/**/*") if path.is_file()]
    assert f"PASS      {FORMAT}" in lines
    assert lines[-1] == f"{len(programs)} tests: {len(programs)} passed"
    if words and platform.machine() == "x86_64":
        result = work.ecosconfig("-q", "test", status=1)
        assert result.stdout == f"{len(programs)} tests: {len(programs)} not run\n"
        assert "cannot run programs for the target" in result.stderr
        assert "--runner" in result.stderr


def test_programs_that_crash_in_silence_bring_a_hint_at_a_runner(tmp_path):
    work = starter(tmp_path, "host", "minimal")
    add_tests(work, crashing="*(volatile int *)0 = 0")
    assert "--runner" in work.ecosconfig("test", "crashing", status=1).stderr
    assert "--runner" not in work.ecosconfig("test", status=1).stderr


@pytest.mark.parametrize("generator", ["make", "ninja"])
def test_each_test_fails_alone(tmp_path, generator):
    work = starter(tmp_path, "host", "minimal")
    add_tests(
        work,
        unlinkable="absent()",
        crashing="*(volatile int *)0 = 0",
        failing='CYG_TEST_FAIL_FINISH("sums")',
        good='CYG_TEST_PASS_FINISH("fine")',
        idle='CYG_TEST_NA("no clock")',
    )
    words = ["CYGPKG_MINE", "--builddir=a tree", f"--generator={generator}", "--junit=out/j.xml"]
    assert verdicts(work, *words, status=1) == {
        "unlinkable": ("not_built", "it does not link"),
        "crashing": ("failed", "ended before its EXIT line: Segmentation fault"),
        "failing": ("failed", "sums, Line: 3, File: /ecos/packages/mine/current/tests/failing.c"),
        "good": ("passed", None),
        "idle": ("not_applicable", "no clock"),
    }
    [suite] = ElementTree.parse(work.directory / "out/j.xml").getroot()
    counts = [suite.get(key) for key in ("name", "tests", "failures", "errors", "skipped")]
    assert counts == ["CYGPKG_MINE", "5", "2", "1", "1"]
    kinds = [case[0].tag for case in suite]
    assert kinds == ["error", "failure", "failure", "system-out", "skipped"]

    # The programs that passed are still there, and must not be run again.
    tests = work.repository / "mine/current/tests"
    write(tests / "good.c", "nonsense")
    (tests / "idle.c").unlink()
    now = verdicts(work, "--builddir=a tree", "good", "idle", "infra/*/form?t", status=1)
    assert now["good"] == ("not_built", "it does not compile")
    assert (now["idle"][0], now["format"][0], len(now)) == ("not_built", "passed", 3)


def test_nothing_runs_when_the_libraries_fail(tmp_path):
    work = starter(tmp_path, "host", "minimal")
    write(work.repository / "infra/v1_0/src/diag.c", "nonsense")
    result = work.ecosconfig("test", "--junit", "j.xml", status=1)
    assert result.stdout.endswith("2 tests: 2 not built\n")
    assert ElementTree.parse(work.directory / "j.xml").getroot().get("errors") == "2"


@pytest.mark.parametrize("obstacle", ["no-such-test", "--config=absent.ecc", "--srcdir=absent"])
def test_an_early_stop_leaves_no_old_report(host, obstacle):
    old = host.write("old.xml", '<?xml version="1.0"?>\n<testsuites/>\n')
    host.ecosconfig("-n", "test", "--junit", old)
    assert old.exists()
    host.ecosconfig("test", obstacle, "--junit", old, status=1)
    assert not old.exists()
    host.ecosconfig("test", obstacle, "--junit", "ecos.ecc", status=1)
    assert (host.directory / "ecos.ecc").exists()


def test_variables_reach_the_build(tmp_path):
    work = starter(tmp_path, "host", "minimal")
    tests = results(work, "format", "EXEEXT=.elf", status=0)
    assert tests["format"]["program"] == str(work.directory / f"install/tests/{FORMAT}.elf")


def test_an_x32_program_passes_or_is_said_to_be_beyond_the_kernel(tmp_path):
    if platform.machine() != "x86_64":
        pytest.skip("x32 is an ABI of x86-64")
    work = starter(tmp_path, "host", "minimal")
    work.ecosconfig("set", "CYGHWR_HAL_HOST_TUNE=x86-64-x32")
    found = verdicts(work, "format", status=None)["format"]
    try:
        work.run(work.directory / "install/tests" / FORMAT)
        assert found == ("passed", None)
    except OSError:
        assert found == ("not_run", "this kernel cannot run x32 programs")


HANG = "; exec sleep 60"


def for_gdb(*texts, between=""):
    bodies = ["O" + text.encode().hex().upper() for text in texts]
    return between.join(f"${body}#{sum(body.encode()) % 256:02x}" for body in bodies)


@pytest.mark.parametrize(
    ("printed", "then", "status", "reason"),
    [
        (r"\0..PASS:<a>\r\nEXIT:<done>\r\nFAIL:<after a reset>\n", HANG, "passed", None),
        (r"INFO:<no FAIL:<here>>\nEXIT:<done>", "", "passed", None),
        (r"FAIL:<a <b>> Line: 1\nFAIL:<c>\nPASS:<d>\nEXIT:<>\n", "", "failed", "a <b>, Line: 1"),
        (for_gdb("PASS:<a>\r\n", "EXIT:<done>\r\n"), HANG, "passed", None),
        (for_gdb("FAIL:<in ", "parts>\n", "EXIT:<>\n", between=r"+\n"), HANG, "failed", "in parts"),
        (r"FAIL:<$O41#00 has a wrong sum>\n", "", "failed", "$O41#00 has a wrong sum"),
        (r"FAIL:<cut sh", "", "failed", "cut sh"),
        (r"NOTAPPLICABLE:<no kernel>\n", HANG, "not_applicable", "no kernel"),
        (r"ASSERT FAIL: <1>a.c[2] bad\n", HANG, "failed", "ASSERT FAIL: <1>a.c[2] bad"),
        (r"PASS:<a>\n", "", "failed", "ended before its EXIT line, with status 0"),
        ("", "; sleep 60 & exit 3", "failed", "ended before its EXIT line, with status 3"),
    ],
)
def test_the_lines_decide(host, printed, then, status, reason):
    runner = f"test -x {{}} && printf '{printed}'{then}"
    good = status in ("passed", "not_applicable")
    found = verdicts(host, "format", "--runner", runner, status=0 if good else 1)
    assert found == {"format": (status, reason)}


@pytest.mark.parametrize("runner", ["exec >&- 2>&-; sleep 60", "yes", "tr '\\0' x </dev/zero"])
def test_time_runs_out(host, runner):
    words = ["format", "--timeout=0.2", "--runner", f"{runner} # {{}}"]
    test = results(host, *words, status=1)["format"]
    assert (test["status"], test["reason"]) == ("timed_out", "no EXIT line within 0.2 s")
    assert len(test["output"]) < 1 << 20


def test_silence_after_a_failed_check_ends_the_test(host):
    runner = "echo 'FAIL:<a>'; sleep 0.2; echo 'FAIL:<b>'; exec sleep 1000 # {}"
    test = results(host, "format", "--runner", runner, status=1)["format"]
    assert (test["status"], test["reason"], test["failures"]) == ("failed", "a", 2)


def test_no_process_is_left_behind(host):
    script = """
        setsid sh -c 'echo $$ >stray.new; mv stray.new stray; exec sleep 60' &
        trap '' TERM
        echo $$ >stubborn
        until [ -e stray ]; do sleep 0.01; done
        echo 'EXIT:<done>'
        sleep 60
        """
    host.ecosconfig("test", "format", "--runner", f"sh {host.write('runner.sh', script)}")
    assert not is_running(host.directory / "stray")
    assert not is_running(host.directory / "stubborn")


def test_an_interruption_ends_the_program_too(host):
    runner = "echo $$ >runner; echo started; exec sleep 60 # {}"
    words = [BUILD / "ecosconfig", "-v", "test", "--runner", runner]
    with subprocess.Popen(words, cwd=host.directory, env=host.env, stdout=subprocess.PIPE) as run:
        assert b"started\n" in iter(run.stdout.readline, b"")
        run.send_signal(signal.SIGTERM)
        assert run.wait(30) == -signal.SIGTERM
    assert not is_running(host.directory / "runner")


def test_any_output_is_shown_safely(host):
    runner = r"seq 30; printf '\033[2J \351 \357\277\276\n'; printf 'FAIL:<\042&]]>>\n' # {}"
    result = host.ecosconfig("-q", "test", "format", "--runner", runner, "--junit=j.xml", status=1)
    lines = result.stdout.splitlines()
    assert lines[:2] == [f'FAIL      {FORMAT}: "&]]>', "    | 18"]
    assert lines[-3].startswith("    | ?[2J") and lines[-1] == "1 test: 1 failed"
    failure, output = ElementTree.parse(host.directory / "j.xml").find("*/testcase")
    assert failure.get("message") == failure.text == '"&]]>' and "?[2J é" in output.text


def test_tests_are_listed_without_building(tmp_path):
    work = starter(tmp_path, "host", "minimal")
    assert work.ecosconfig("-n", "test").stdout.split() == [FORMAT, "infra/v1_0/tests/startup"]
    assert json.loads(work.ecosconfig("-n", "--json", "test", "form").stdout)["names"] == [FORMAT]
    assert [path.name for path in work.directory.iterdir()] == ["ecos.ecc"]
    work.ecosconfig("remove", "infra", status=None)
    assert "has tests" in work.ecosconfig("-n", "-i", "test", status=1).stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["format", "fromat"], "no test matches `fromat`"),
        (["--timeout=soon"], "--timeout needs a number of seconds above 0"),
        (["--timeout=0"], "--timeout needs a number of seconds above 0"),
        (["--runner=no-such-emulator"], "no-such-emulator: not found"),
        (["format", "--junit=ecos.ecc/j.xml"], "cannot write"),
    ],
)
def test_mistakes_are_named(host, words, message):
    assert message in host.ecosconfig("test", *words, status=1).stderr
