"""Inferred values that outlive their cause, and `check --strict`."""

import json

import pytest

HEADER = 'requires { HEADER == "<files.h>" }'
STORED = "cdl_option HEADER { inferred_value 1 <files.h> };"


@pytest.fixture
def base(work):
    work.package(
        "CYGPKG_BASE",
        """
        cdl_package CYGPKG_BASE {
            cdl_option HEADER { flavor booldata }
            cdl_option SECOND {}
            cdl_option FIRST { requires SECOND }
        }
        """,
    )
    work.package("CYGPKG_FILES", f"cdl_package CYGPKG_FILES {{ {HEADER} }}")
    work.target("board")
    work.template("default", "CYGPKG_BASE")
    work.ecosconfig("new", "board")
    return work


def stale(work):
    document = json.loads(work.ecosconfig("check", "--strict", "--json", status=None).stdout)
    assert document["ok"] == (not document["stale"])
    return [value["name"] for value in document["stale"]]


def test_remove_warns_strict_fails_and_repair_drops(base):
    fresh = base.read("ecos.ecc")
    base.ecosconfig("add", "files")
    assert stale(base) == []
    warning = base.ecosconfig("remove", "files").stderr
    assert (
        "warning: HEADER keeps the value <files.h>, but it was inferred for CYGPKG_FILES" in warning
    )
    assert "inferred_value 1 <files.h>" in base.read("ecos.ecc")
    assert base.ecosconfig("check").stderr == ""
    assert stale(base) == ["HEADER"]
    assert "drop the inferred value of HEADER" in base.ecosconfig("repair", "--apply").stdout
    assert base.read("ecos.ecc") == fresh


def test_another_template_warns(base):
    """The old template's own packages lose their values, so BASE must be the user's."""
    base.template("default")
    base.template("rich", "CYGPKG_FILES")
    base.ecosconfig("new", "board")
    base.ecosconfig("add", "base")
    assert base.ecosconfig("template", "rich").stderr == ""
    warning = base.ecosconfig("template", "default").stderr
    assert "HEADER keeps the value <files.h>" in warning and "repair --apply" in warning
    assert stale(base) == ["HEADER"]


def test_another_target_warns_and_names_the_cure(base):
    base.package("CYGPKG_DISK", f"cdl_package CYGPKG_DISK {{ hardware; {HEADER} }}", hardware=True)
    base.target("big", "CYGPKG_DISK")
    assert base.ecosconfig("target", "big").stderr == ""
    warning = base.ecosconfig("target", "board").stderr
    assert "inferred for CYGPKG_DISK" in warning and "repair" not in warning
    base.ecosconfig(*warning.split("to drop it: ecosconfig")[1].split())
    assert base.ecosconfig("get", "HEADER").stdout == "0\n"


def test_a_value_held_only_by_a_stale_one_is_stale(base):
    base.package("CYGPKG_CHAIN", "cdl_package CYGPKG_CHAIN { requires { 1 implies FIRST } }")
    base.ecosconfig("add", "chain")
    base.ecosconfig("remove", "chain")
    assert stale(base) == ["FIRST", "SECOND"]
    base.ecosconfig("repair", "--apply")
    assert stale(base) == []


def test_a_value_that_another_package_needs_is_not_stale(base):
    base.package("CYGPKG_OTHER", f"cdl_package CYGPKG_OTHER {{ {HEADER} }}")
    base.ecosconfig("add", "files", "other")
    assert base.ecosconfig("remove", "files").stderr == ""
    assert stale(base) == []


def test_a_templates_value_is_stale_only_when_its_own_package_goes(base):
    base.template("bare", "CYGPKG_BASE", values=STORED)
    base.ecosconfig("new", "board", "bare")
    assert stale(base) == []
    base.template("full", "CYGPKG_BASE", "CYGPKG_FILES", values=STORED)
    base.ecosconfig("new", "board", "full")
    assert "HEADER" in base.ecosconfig("remove", "files").stderr
    assert stale(base) == ["HEADER"]


@pytest.mark.parametrize("asker", ["nothing", "other hardware", "a disabled option"])
def test_a_fragments_value_with_no_sign_of_a_lost_cause_stays(base, asker):
    if asker == "other hardware":
        base.package("CYGPKG_HAL", "cdl_package CYGPKG_HAL { requires SECOND }", hardware=True)
    elif asker == "a disabled option":
        base.package("CYGPKG_FAR", "cdl_package CYGPKG_FAR { requires SECOND }")
    base.ecosconfig("import", base.write("a.ecm", "cdl_option SECOND { inferred_value 1 };"))
    assert stale(base) == []


def test_a_proposal_that_removes_a_package_cleans_up_after_it(base):
    base.package("CYGPKG_ODD", f"cdl_package CYGPKG_ODD {{ {HEADER} ; requires NOWHERE }}")
    base.ecosconfig("add", "odd", status=1)
    base.ecosconfig("repair", "--apply", "1")
    assert "<files.h>" not in base.read("ecos.ecc")


def test_strict_fails_on_conflicts_and_writes_nothing(base):
    text = base.read("ecos.ecc") + "cdl_option FIRST { user_value 1 };\n"
    base.write("ecos.ecc", text)
    for words in (["check", "--strict"], ["--strict", "-i", "check"]):
        assert "C FIRST," in base.ecosconfig(*words, status=1).stdout
    assert base.read("ecos.ecc") == text
    base.ecosconfig("check")
    assert base.read("ecos.ecc") != text
