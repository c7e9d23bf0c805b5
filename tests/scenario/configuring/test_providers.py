"""`providers`: what implements an interface, loaded or not."""

import json

import pytest


@pytest.fixture
def graphics(work):
    work.package(
        "CYGPKG_GFX",
        """
        cdl_package CYGPKG_GFX {
            cdl_interface CYGINT_GFX {}
            cdl_interface CYGINT_GFX_3D {}
            cdl_option CYGIMP_GFX_PLAIN { implements CYGINT_GFX }
        }
        """,
    )
    work.package("CYGPKG_SOFT", "cdl_package CYGPKG_SOFT { implements CYGINT_GFX }")
    twice = "cdl_package CYGPKG_CHIP { implements CYGINT_GFX ; implements CYGINT_GFX }"
    work.package("CYGPKG_CHIP", twice, hardware=True)
    work.package("CYGPKG_BROKEN", "cdl_package CYGPKG_BROKEN { implements CYGINT_GFX ; oops }")
    work.target("board")
    work.template("default", "CYGPKG_GFX", "CYGPKG_SOFT")
    return work


def test_marks_the_live_ones_and_is_quiet_about_faulty_packages(graphics):
    graphics.ecosconfig("new", "board")
    result = graphics.ecosconfig("providers", "CYGINT_GFX")
    assert result.stderr == ""
    assert result.stdout.splitlines() == [
        "CYGINT_GFX:",
        "    CYGIMP_GFX_PLAIN in CYGPKG_GFX (loaded)",
        "  * CYGPKG_SOFT (live)",
        "    CYGPKG_CHIP (available, hardware)",
    ]


def test_lists_every_interface_without_a_savefile(graphics):
    interfaces = json.loads(graphics.ecosconfig("providers", "--json").stdout)["interfaces"]
    states = {each["name"]: [p["state"] for p in each["providers"]] for each in interfaces}
    assert states["CYGINT_GFX"] == ["available"] * 3
    assert states["CYGINT_GFX_3D"] == []
    assert "nothing in the repository" in graphics.ecosconfig("providers", "CYGINT_GFX_3D").stdout


def test_the_loaded_version_counts_and_not_the_newest(graphics):
    graphics.package("CYGPKG_SOFT", version="v1")
    graphics.ecosconfig("new", "board")
    graphics.ecosconfig("version", "v1", "soft")
    assert "CYGPKG_SOFT" not in graphics.ecosconfig("providers", "CYGINT_GFX").stdout


def test_unknown_interface_or_savefile(graphics):
    assert "mean CYGINT_GFX?" in graphics.ecosconfig("providers", "CYGINT_GFY", status=1).stderr
    assert "lists them all" in graphics.ecosconfig("providers", "zzz", status=1).stderr
    assert "gone.ecc" in graphics.ecosconfig("--config=gone.ecc", "providers", status=1).stderr
