"""search, show and diff."""

import lamp
import pytest
from lamp import document, line_of


@pytest.fixture(autouse=True)
def configured(work):
    lamp.install(work)
    work.write("old.ecc", work.read("ecos.ecc"))


def lines(work, *words, **options):
    return work.ecosconfig(*words, **options).stdout.splitlines()


def test_search_puts_names_before_displays_before_descriptions(work):
    assert lines(work, "search", "HOT") == [
        "CYGSEM_LAMP_FAN (disabled): Cool a hot bulb",
        "CYGNUM_LAMP_WATTS (40): Power of the bulb",
    ]
    found = document(work, "search", "power")["matches"]
    assert [(each["name"], each["found_in"]) for each in found] == [
        ("CYGINT_POWER", "name"),
        ("CYGNUM_LAMP_WATTS", "display"),
    ]


def test_search_wants_every_phrase_and_crosses_line_breaks(work):
    assert len(lines(work, "search", "brighter lamp", "watts")) == 1
    assert lines(work, "search", "lamp brighter") == []


def test_search_all_covers_other_packages_and_keeps_quiet_about_faulty_ones(work):
    assert "--all" in work.ecosconfig("search", "protect").stderr
    for _ in ("with a savefile", "without one"):
        result = work.ecosconfig("search", "--all", "protect")
        assert result.stdout == "CYGSEM_PLUG_FUSE (not loaded: add CYGPKG_PLUG): Protect the bulb\n"
        assert result.stderr == ""
        (work.directory / "ecos.ecc").unlink(missing_ok=True)


@pytest.mark.parametrize("command", ["search --all", "show", "get", "providers", "xref", "symbol"])
def test_finding_nothing_names_the_packages_that_were_not_searched(work, command):
    result = work.ecosconfig(*command.split(), "SOMETHING_ELSE", status=None)
    assert result.stderr.endswith("`ecosadmin check --deep` shows: CYGPKG_BROKEN\n")


def test_show_gives_all_about_an_option(work):
    top = work.repository / "lamp/current"
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=55")
    work.ecosconfig("set", "-i", "CYGNUM_LAMP_LIMIT=50")
    assert [" ".join(line.split()) for line in lines(work, "show", "CYGNUM_LAMP_WATTS")] == [
        "option CYGNUM_LAMP_WATTS",
        "display: Power of the bulb",
        "package: CYGPKG_LAMP current",
        "defined at: " + line_of(top / "cdl/lamp.cdl", "cdl_option CYGNUM_LAMP_WATTS"),
        f"doc: {top}/README",
        "parent: CYGPKG_LAMP",
        "flavor: data",
        "active: yes",
        "value: 55",
        "source: user",
        "default value: 40",
        "user value: 55",
        "legal values: 5 to 50, 1000",
        "conflict: Illegal current value 55 Legal values are: 5 to CYGNUM_LAMP_LIMIT 1000",
        "CDL: default_value 40",
        "legal_values 5 to CYGNUM_LAMP_LIMIT 1000",
        "compile watts.c",
        "used by: CYGNUM_LAMP_HEAT",
        "CYGPKG_LAMP_EXTRAS",
        "",
        "How much the bulb draws. A brighter lamp runs hot.",
    ]


def test_show_seeks_the_doc_page(work):
    package, fan = document(work, "show", "lamp", "CYGSEM_LAMP_FAN")["entities"]
    assert package["doc_path"] == f"{work.repository}/lamp/current/doc/lamp.html#top"
    assert "CYGSEM_LAMP_FAN" in package["children"]
    assert (fan["doc"], fan["doc_path"]) == ("absent.html", None)


def test_show_knows_what_is_not_loaded(work):
    assert "CYGPKG_PLUG current (not loaded)" in work.ecosconfig("show", "plug").stdout
    (fuse,) = document(work, "show", "CYGSEM_PLUG_FUSE")["entities"]
    assert (fuse["state"], fuse["parent"]) == (None, "CYGPKG_PLUG")
    work.ecosconfig("show", "NOPE", status=1)
    work.ecosconfig("add", "plug")
    assert document(work, "show", "CYGINT_POWER")["entities"][0]["implementors"] == ["CYGPKG_PLUG"]


def test_diff_lists_packages_values_their_consequences_and_conflicts(work):
    work.ecosconfig("add", "plug")
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=55", "CYGSEM_PLUG_FUSE=1")
    work.ecosconfig("set", "-i", "CYGNUM_LAMP_LIMIT=50")
    assert lines(work, "diff", "old.ecc", "ecos.ecc") == [
        "+ package CYGPKG_PLUG current",
        "~ CYGINT_POWER: 0 (calculated) -> 1 (calculated)",
        "~ CYGNUM_LAMP_WATTS: 40 (default) -> 55 (user)",
        "~ CYGNUM_LAMP_LIMIT: 60 (default) -> 50 (user)",
        "~ CYGNUM_LAMP_HEAT: 80 (calculated) -> 110 (calculated)",
        "~ CYGPKG_LAMP_EXTRAS: inactive -> enabled (fixed)",
        "+ CYGSEM_PLUG_FUSE: enabled (user)",
        (
            "+ conflict in CYGNUM_LAMP_WATTS: Illegal current value 55 "
            "Legal values are: 5 to CYGNUM_LAMP_LIMIT 1000"
        ),
    ]
    assert {"- package CYGPKG_PLUG current", "- CYGSEM_PLUG_FUSE: enabled (user)"} <= set(
        lines(work, "diff", "old.ecc")
    )
    backward = document(work, "diff", "old.ecc", "--exit-code", status=1)
    assert backward["packages"] == [{"name": "CYGPKG_PLUG", "before": "current", "after": None}]
    assert (backward["equal"], len(backward["settled"]), backward["arisen"]) == (False, 1, [])
    assert backward["values"][0]["after"] is None


def test_diff_passes_over_form_and_what_has_no_effect(work):
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=0x28", "CYGNUM_DIMMER_STEPS=9")
    work.ecosconfig("export", "short.ecm")
    assert lines(work, "diff", "--exit-code", "old.ecc", "short.ecm") == []
    assert lines(work, "diff", "--all", "old.ecc", "short.ecm") == [
        "~ CYGNUM_LAMP_WATTS: 40 (default) -> 0x28 (user)",
        "~ CYGNUM_DIMMER_STEPS: inactive -> 9 (user, inactive)",
    ]


def test_diff_picks_out_the_words_that_changed(work):
    work.ecosconfig("set", "CYGBLD_LAMP_FLAGS-=-O2", "CYGBLD_LAMP_FLAGS+=-Os -flto")
    assert lines(work, "diff", "old.ecc", "ecos.ecc") == [
        '~ CYGBLD_LAMP_FLAGS: "-g -O2 -Wall" (default) -> "-g -Wall -Os -flto" (user)',
        "    without: -O2",
        "    with: -Os -flto",
    ]


def test_diff_tells_an_empty_text_from_zero(work):
    work.ecosconfig("set", "CYGBLD_LAMP_MORE=")
    assert lines(work, "diff", "old.ecc") == ['~ CYGBLD_LAMP_MORE: "" (user) -> 0 (default)']


def test_diff_lists_the_target_the_template_and_versions(work):
    work.package("CYGPKG_LAMP", lamp.LAMP, version="v1")
    text = work.read("ecos.ecc").replace("CYGPKG_LAMP current", "CYGPKG_LAMP v1")
    work.write("new.ecc", text + "cdl_configuration eCos { hardware shelf; template tiny }")
    assert lines(work, "diff", "new.ecc") == [
        "~ target: desk -> shelf",
        "~ template: default -> tiny",
        "~ package CYGPKG_LAMP: current -> v1",
    ]


def test_diff_does_not_call_equal_what_it_could_not_read(work):
    text = work.read("ecos.ecc").replace("CYGPKG_LAMP current", "CYGPKG_LAMP v0")
    work.write("new.ecc", text + "cdl_option GONE { user_value 1 }\ncdl_option IDLE {}")
    found = document(work, "diff", "--exit-code", "new.ecc", status=1)
    assert not found["complete"]
    assert [message["text"] for message in found["messages"]] == [
        "version v0 of CYGPKG_LAMP is not installed, so another is compared",
        "the value of GONE does not apply in this repository, and is left out",
    ]
    work.ecosconfig("diff", "absent.ecc", status=1)
