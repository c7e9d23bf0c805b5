"""The sandbox and the limits: no input acts, hangs or crashes, and the refusal names the file."""

import json

import pytest
from harness import BUILD, write
from one_package import calculated, configure

IS_SANITIZED = b"__asan_init" in (BUILD / "ecosconfig").read_bytes()


@pytest.fixture
def capped(work):
    """Runs ecosconfig under caps that the limits must undercut."""
    memory = [] if IS_SANITIZED else [f"--as={2 << 30}"]
    run = work.run

    def ecosconfig(*words, **options):
        return run("prlimit", "--cpu=20", *memory, BUILD / "ecosconfig", *words, **options)

    work.ecosconfig = ecosconfig
    return work


ACTS = [
    "exec touch {mark}",
    "close [open {mark} w]",
    "file mkdir {mark}",
    "::tcl::file::mkdir {mark}",
    "file copy ../repository/ecos.db {mark}",
    "catch {{exec touch {mark}}}",
    "interp create child; child eval {{exec touch {mark}}}",
    "interp invokehidden {{}} exec touch {mark}",
    "source ../repository/ecos.db",
    "load {mark}",
    "socket -server accept -myaddr 127.0.0.1 0",
    "cd ..",
    "glob *",
    "exit 0",
    "after 100000",
    "vwait forever",
]


@pytest.mark.parametrize("act", ACTS)
def test_no_input_file_can_act(work, act):
    configure(work, "", status=0)
    mark = work.directory / "mark"
    line = f"\n{act.format(mark=mark)}\n"
    inputs = {
        work.repository / "ecos.db": ["list"],
        work.repository / "p" / "current" / "cdl" / "p.cdl": ["check"],
        work.repository / "templates" / "default" / "current.ect": ["template", "default"],
        work.directory / "ecos.ecc": ["check"],
    }
    for path, command in inputs.items():
        clean = path.read_bytes()
        path.write_bytes(line.encode() + clean)
        assert f"{path.name}:2: error: " in work.ecosconfig(*command, status=1).stderr
        path.write_bytes(clean)
    assert not mark.exists()


def test_trusted_scripts_have_all_of_tcl(work):
    body = "cdl_option N { flavor data; calculated [exec echo 7] }"
    assert "--trust-scripts" in configure(work, body, status=1).stderr
    work.ecosconfig("new", "board", "--trust-scripts")
    assert calculated(work, "N") == "7"


def nested(opening, closing, depth):
    return opening * depth + "1" + closing * depth


def formula(text):
    return f"cdl_option A {{ flavor data; calculated {{ {text} }} }}"


LONG_VALUES = """
    cdl_option A0 { flavor data; calculated {"xx"} }
    for {set i 1} {$i < 400} {incr i} {
        set half A[expr {min($i - 1, 18)}]
        cdl_option A$i "flavor data; calculated {$half . $half}"
    }
"""

LIMITS = {
    "loop": ("while 1 { catch { while 1 {} } }", "time limit of 5 seconds"),
    "one long command": ("string match " + "*a" * 30 + "b " + "a" * 99, "time limit"),
    "bodies": (nested("cdl_component A {", "}", 300), "nest deeper than the limit of 200"),
    "own script": ("cdl_component A { script p.cdl }", "p.cdl:1: error"),
    "recursion": ("proc f {} f; f", "too many nested evaluations"),
    "substitutions": (nested("[list ", "]", 200000), "nests too deeply"),
    "brackets": (formula(nested("(", ")", 100000)), "nests deeper than the limit of 1000"),
    "operators": (formula("1+" * 100000 + "1"), "nests deeper than the limit of 1000"),
    "negations": (formula("!" * 100000 + "1"), "nests deeper than the limit of 1000"),
    "counter": (formula("A + 1"), "the value of A does not settle"),
    "flip-flop": ("cdl_option A { default_value 1; active_if !A }", "A does not settle"),
    "growing text": (formula('A . A . "x"'), "the value of A does not settle"),
    "values": (LONG_VALUES, "the values are over the limit of 64 MiB"),
    "memory": ("while 1 { lappend all [string repeat x 50000000] }", "memory"),
    "size": ("#" * (65 << 20), "over the limit of 64 MiB"),
}


@pytest.mark.parametrize("name", LIMITS)
def test_limits(capped, name):
    if name == "memory" and IS_SANITIZED:
        pytest.skip("the memory limit is off under AddressSanitizer")
    body, cause = LIMITS[name]
    error = configure(capped, body, status=1).stderr
    assert "p.cdl" in error and cause in error
    assert not (capped.directory / "ecos.ecc").exists()


def test_inference_gives_up_on_an_endless_search(capped):
    goal = " xor ".join(f"A{i}" for i in range(60))
    options = "".join(f"cdl_option A{i} {{}}\n" for i in range(60))
    result = configure(capped, f"requires {{ ({goal}) && 0 }}\n{options}", status=1)
    assert result.stdout.startswith("C CYGPKG_P, ")


def test_an_endless_file_is_refused(capped):
    configure(capped, "", status=0)
    write(capped.directory / "empty.ecm", "")
    capped.ecosconfig("import", "empty.ecm")
    assert "over the limit" in capped.ecosconfig("import", "/dev/zero", status=1).stderr


@pytest.mark.parametrize("program", ["ecosconfig", "ecosadmin"])
def test_a_limit_that_ends_the_program_still_gives_a_document(work, program):
    work.record(LIMITS["substitutions"][0])
    result = work.run(BUILD / program, "list", "--json", status=1)
    document = json.loads(result.stdout)
    [message] = document["messages"]
    assert (document["command"], document["ok"]) == ("list", False)
    assert message["file"].endswith("ecos.db") and "nests too deeply" in message["text"]
    assert message["text"] in result.stderr
