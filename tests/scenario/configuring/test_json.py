"""--json: one document on standard output, whatever happens."""

import lamp
import pytest
from harness import SOURCE
from lamp import document, line_of


@pytest.fixture(autouse=True)
def configured(work):
    lamp.install(work)


def test_list(work):
    found = document(work, "list")
    assert found["packages"][2] == {
        "name": "CYGPKG_LAMP",
        "display": "The lamp package",
        "aliases": ["lamp"],
        "versions": ["current"],
    }
    assert found["targets"] == [{"name": "desk", "display": "The desk board", "aliases": []}]
    assert found["templates"] == [{"name": "default", "versions": ["current"]}]


def test_check(work):
    work.package("CYGPKG_PLUG", version="v1")
    work.ecosconfig("add", "plug")
    work.ecosconfig("version", "v1", "plug")
    work.ecosconfig("remove", "board")
    found = document(work, "check")
    assert (found["target"], found["template"], found["conflicts"]) == ("desk", "default", [])
    assert (found["added"], found["removed"]) == (["CYGPKG_PLUG"], ["CYGPKG_BOARD"])
    assert found["versions"] == [{"name": "CYGPKG_PLUG", "version": "v1"}]


def test_inferred_values_conflicts_and_solutions(work):
    found = document(work, "enable", "CYGSEM_LAMP_TURBO")
    assert found["inferred"] == [{"name": "CYGSEM_LAMP_FAN", "value": "1"}]
    assert found["values"][0]["source"] == "user"
    (conflict,) = document(work, "-v", "disable", "CYGSEM_LAMP_FAN", status=1)["conflicts"]
    cdl = work.repository / "lamp/current/cdl/lamp.cdl"
    assert f"{conflict['file']}:{conflict['line']}" == line_of(cdl, "TURBO")
    assert (conflict["kind"], conflict["expression"]) == ("unsatisfied", "CYGSEM_LAMP_FAN")
    assert conflict["solution"] == [{"name": "CYGSEM_LAMP_FAN", "enabled": True, "data": None}]


@pytest.mark.parametrize(
    "words", ["new desk", "target desk", "template default", "add plug", "export a.ecm", "tree"]
)
def test_every_command_that_infers_has_the_same_fields(work, words):
    found = document(work, *words.split())
    assert (found["command"], found["inferred"], found["conflicts"]) == (words.split()[0], [], [])


def test_what_scripts_print_stays_out_and_odd_bytes_stay_valid(work):
    work.package("CYGPKG_LOUD", b'puts hello\ncdl_package CYGPKG_LOUD { display "caf\xe9" }')
    assert "hello" in work.ecosconfig("--json", "add", "loud").stderr
    assert document(work, "show", "loud")["entities"][0]["display"] == "café"


@pytest.mark.parametrize("words", ["get CYGSEM_LAMP_FUN", "chekc", "--quite check"])
def test_errors_are_in_the_document(work, words):
    (message,) = document(work, *words.split(), status=1)["messages"]
    assert message["severity"] == "error"
    assert message["hints"][0].startswith("did you mean")


def fields(value):
    if isinstance(value, dict):
        return set(value).union(*map(fields, value.values()))
    return set().union(*map(fields, value)) if isinstance(value, list) else set()


def test_every_field_is_documented(work):
    work.write("old.ecc", work.read("ecos.ecc"))
    work.ecosconfig("-i", "enable", "CYGSEM_LAMP_MAINS", "CYGSEM_LAMP_TURBO")
    manual = (SOURCE / "doc/reference/json.md").read_text()
    commands = ["list", "-v check", "get lamp", "search lamp", "show CYGNUM_LAMP_WATTS", "why"]
    for words in [*commands, "diff old.ecc", "-i migrate"]:
        found = fields(document(work, *words.split()))
        assert not {field for field in found if f"`{field}`" not in manual}
