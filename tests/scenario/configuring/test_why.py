"""why, as text, as JSON and as a graph."""

import re
import shutil

import lamp
import pytest
from lamp import document, line_of


@pytest.fixture(autouse=True)
def configured(work):
    lamp.install(work)


def why(work, *name):
    """The lines without their places."""
    return re.sub(
        r"  \[.*\]$", "", work.ecosconfig("why", *name).stdout, flags=re.MULTILINE
    ).splitlines()


def add(work, body):
    work.package("CYGPKG_X", f"cdl_package CYGPKG_X {{\n{body}\n}}")
    work.ecosconfig("-i", "--no-resolve", "add", "x")


def test_an_inferred_value_is_traced_to_its_constraint_with_every_place(work):
    work.ecosconfig("enable", "CYGSEM_LAMP_TURBO")
    before = work.read("ecos.ecc")
    cdl = work.repository / "lamp/current/cdl/lamp.cdl"
    fan, turbo = (line_of(cdl, f"option CYGSEM_LAMP_{name}") for name in ("FAN", "TURBO"))
    inferred, user = (
        "ecos.ecc:" + line_of(work.directory / "ecos.ecc", f"    {source}_value 1").split(":")[-1]
        for source in ("inferred", "user")
    )
    assert work.ecosconfig("why", "CYGSEM_LAMP_FAN").stdout.splitlines() == [
        f"CYGSEM_LAMP_FAN is enabled  [{fan}]",
        f"  inferred: enabled  [{inferred}]",
        f"    without it, this would fail: CYGSEM_LAMP_TURBO requires CYGSEM_LAMP_FAN  [{turbo}]",
        f"      CYGSEM_LAMP_TURBO is enabled  [{turbo}]",
        f"        set by the user: enabled  [{user}]",
        f"  its parent CYGPKG_LAMP is active and enabled  [{fan}]",
    ]
    assert work.read("ecos.ecc") == before


def test_an_inferred_value_that_has_outlived_its_cause(work):
    work.ecosconfig("enable", "CYGSEM_LAMP_TURBO")
    work.ecosconfig("unset", "CYGSEM_LAMP_TURBO")
    assert why(work, "CYGSEM_LAMP_FAN")[2] == "    no constraint needs it now"


def test_inactivity_is_traced_through_parents_and_conditions(work):
    assert why(work, "CYGSEM_LAMP_SHADE") == [
        "CYGSEM_LAMP_SHADE is inactive",
        "  inactive because its parent CYGPKG_LAMP_EXTRAS is inactive",
        "    CYGPKG_LAMP_EXTRAS is inactive",
        "      inactive because this is false: active_if CYGNUM_LAMP_WATTS > 50",
        "        CYGNUM_LAMP_WATTS is 40",
        "          by default: default_value 40",
        "  by default: it has no default_value",
    ]


def test_the_target_and_the_template_are_told_from_the_user(work):
    values = """
        cdl_option CYGNUM_LAMP_WATTS { user_value 20 }
        cdl_option CYGSEM_LAMP_FAN { inferred_value 1 }
        """
    template = work.template("default", "CYGPKG_LAMP", values=values)
    work.ecosconfig("new", "desk")

    def source(name):
        reason = document(work, "why", name)["reasons"][0]["because"][0]
        return reason["kind"], f"{reason['file']}:{reason['line']}"

    assert source("CYGHWR_MHZ") == ("target", line_of(work.repository / "ecos.db", "set_value"))
    assert source("CYGNUM_LAMP_WATTS") == ("template", line_of(template, "WATTS"))
    assert source("CYGSEM_LAMP_FAN") == ("template", line_of(template, "FAN"))
    assert [source(name)[0] for name in ("board", "lamp")] == ["target", "template"]
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=21")
    assert source("CYGNUM_LAMP_WATTS")[0] == "user"


def test_only_the_names_that_decide_a_default_are_followed(work):
    add(
        work,
        "cdl_option A { default_value 1 }\ncdl_option B {}\ncdl_option C {}\n"
        "cdl_option X { flavor data; calculated (A && B) ? C : CYGNUM_LAMP_LIMIT }",
    )
    (default, _) = document(work, "why", "X")["reasons"][0]["because"]
    assert [each["name"] for each in default["because"]] == ["B", "CYGNUM_LAMP_LIMIT"]


def test_a_conflict_shows_the_values_of_its_terms(work):
    assert why(work) == ["No conflicts"]
    add(work, "requires { CYGINT_POWER || is_loaded(GHOST) || (CYGNUM_LAMP_WATTS + 1) * 2 < 9 }")
    assert why(work)[1:] == [
        "  CYGINT_POWER is 0",
        "    it counts its implementors: 0 loaded, 0 active and enabled",
        "      adding CYGPKG_PLUG would bring one",
        "  (is_loaded(GHOST)) is 0",
        "    GHOST is not loaded, and counts as 0",
        "      no other package in the repository defines it",
        "  ((CYGNUM_LAMP_WATTS + 1) * 2 < 9) is 0",
        "    ((CYGNUM_LAMP_WATTS + 1) * 2) is 82",
        "      (CYGNUM_LAMP_WATTS + 1) is 41",
        "        CYGNUM_LAMP_WATTS is 40",
        "          by default: default_value 40",
        "  CYGPKG_X is loaded, in version current",
        "    added by the user",
    ]
    for name in ("CYGPKG_X", "CYGINT_POWER", "GHOST"):
        assert document(work, "why", name)["reasons"][1]["kind"] == "conflict"


@pytest.mark.parametrize(
    "term",
    ["A - (B - 1)", "!(A || B)", "(A ? 1 : 2) + B", 'is_substr(A, "a\\"\\n")', "A ? B : A ? 1 : 0"],
)
def test_a_term_is_written_as_it_was_meant(work, term):
    add(work, f"requires {{ 0 && ({term}) }}")
    assert why(work)[1].startswith(f"  ({term}) is ")


def test_illegal_values_and_evaluation_errors(work):
    add(work, "requires { 1 + 1 / CYGSEM_LAMP_FAN }")
    work.ecosconfig("set", "-i", "CYGNUM_LAMP_LIMIT=10")
    lines = why(work)
    assert "  (1 / CYGSEM_LAMP_FAN) cannot be evaluated" in lines
    assert {"  CYGNUM_LAMP_LIMIT is 10", "  CYGNUM_LAMP_WATTS is 40"} <= set(lines)


def test_names_that_are_not_loaded(work):
    assert why(work, "CYGSEM_PLUG_FUSE")[1] == "  adding CYGPKG_PLUG would load it"
    assert "did you mean" in work.ecosconfig("why", "CYGSEM_LAMP_FUN", status=1).stderr


def test_a_value_that_value_source_sets_aside(work):
    work.write("a.ecm", "cdl_option CYGSEM_LAMP_FAN { user_value 1; value_source default }")
    work.ecosconfig("import", "a.ecm")
    assert "  value_source sets the user value aside" in why(work, "CYGSEM_LAMP_FAN")


def test_cycles_and_long_chains_end(work):
    chain = "".join(f"cdl_option N{n} {{ default_value N{n + 1} }}\n" for n in range(500))
    add(work, chain + "cdl_option A { default_value B }\ncdl_option B { default_value A }")
    assert "        A is disabled (see above)" in why(work, "A")
    assert "the chain goes on: see `ecosconfig why N40`" in "".join(why(work, "N0"))


def test_the_graph_has_a_node_for_each_name_and_graphviz_reads_it(work):
    add(work, 'requires { CYGNUM_LAMP_HEAT == "\\\\&lt;" && CYGNUM_LAMP_WATTS < 0 }')
    graph = work.ecosconfig("why", "--dot").stdout
    assert graph.count('label="CYGNUM_LAMP_WATTS is 40') == 1
    assert set(re.findall(r"-> (r\d+)", graph)) <= set(re.findall(r"(r\d+) \[", graph))
    work.ecosconfig("why", "--dot", "--json", status=1)
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    assert "&quot;\\\\&amp;lt;&quot;" in work.run("dot", "-Tsvg", stdin=graph).stdout
