"""One provider at a time, which a package may depend on but never select."""

import json

import pytest
from one_package import loaded, stored
from terms import configure, conflict_texts, conflicts, package, use_starter

SOFT = """
    cdl_component CYGPKG_SOFT_EXTRAS {
        default_value %d
        cdl_option CYGFUN_SOFT_GFX { default_value %d; implements CYGINT_GFX }
    }"""


@pytest.fixture
def gfx(work):
    """Two packages provide CYGINT_GFX outright, and a third through an option that is off."""
    package(work, "GFX", "cdl_interface CYGINT_GFX {}", "virtual CYGINT_GFX\n")
    twice = "implements CYGINT_GFX\ncdl_option CYGFUN_MALI_3D { default_value 1; implements CYGINT_GFX }"
    package(work, "MALI", twice)
    package(work, "VIVANTE", "implements CYGINT_GFX")
    package(work, "SOFT", SOFT % (1, 0))
    return work


def provider(work):
    work.ecosconfig("tree")
    lines = work.read("install/include/pkgconf/gfx.h").splitlines()
    found = [line for line in lines if line.startswith("#define CYGINT_GFX_PROVIDER ")]
    return found[0].split()[-1] if found else None


def test_the_header_names_the_provider_while_there_is_one(gfx):
    configure(gfx, "gfx", "soft")
    assert provider(gfx) is None
    gfx.ecosconfig("add", "mali")
    assert provider(gfx) == '"CYGPKG_MALI"'
    gfx.ecosconfig("remove", "mali")
    assert provider(gfx) is None


def test_two_providers_are_a_conflict_like_any_other(gfx):
    line = "C CYGINT_GFX, only one package may provide it, but CYGPKG_MALI and CYGPKG_VIVANTE do."
    assert line in configure(gfx, "gfx", "mali", "vivante", status=1).stdout
    assert line in gfx.ecosconfig("check").stdout
    assert "package.meta:1]" in gfx.ecosconfig("why", "CYGINT_GFX").stdout
    [conflict] = conflicts(gfx)
    assert (conflict["kind"], conflict["binding"]) == ("policy", False)
    gfx.ecosconfig("check", "--strict", status=1)
    gfx.ecosconfig("tree", status=1)
    assert not (gfx.directory / "install").exists()
    gfx.ecosconfig("-i", "tree")


def test_an_ordinary_interface_may_have_many(gfx):
    (gfx.repository / "gfx/current/package.meta").unlink()
    package(gfx, "APP", "requires CYGFUN_SOFT_GFX")
    assert "U CYGFUN_SOFT_GFX" in configure(gfx, "gfx", "mali", "vivante", "soft", "app").stdout
    assert provider(gfx) is None
    refused = gfx.ecosconfig("provider", "CYGINT_GFX", "mali", status=1)
    assert "not the interface of a virtual package" in refused.stderr


@pytest.mark.parametrize(
    ("soft", "goal", "command"),
    [
        ((1, 0), "CYGPKG_MALI", "provider CYGINT_GFX CYGPKG_MALI"),
        ((1, 0), "CYGFUN_SOFT_GFX", "provider CYGINT_GFX CYGPKG_SOFT"),
        ((0, 1), "CYGFUN_SOFT_GFX", "provider CYGINT_GFX CYGPKG_SOFT"),
        ((1, 1), "CYGPKG_GFX implies CYGPKG_MALI", "provider CYGINT_GFX CYGPKG_MALI"),
        ((1, 0), "CYGINT_GFX", "provider CYGINT_GFX PACKAGE"),
        ((0, 1), "CYGINT_GFX == 1", "provider CYGINT_GFX PACKAGE"),
        ((1, 1), "!CYGFUN_SOFT_GFX", "provider CYGINT_GFX PACKAGE"),
    ],
)
def test_inference_never_selects_a_provider(gfx, soft, goal, command):
    package(gfx, "SOFT", SOFT % soft)
    package(gfx, "APP", f"requires {{ {goal} }}")
    output = configure(gfx, "gfx", "soft", "app", status=1).stdout
    assert "C CYGPKG_APP" in output and f"ecosconfig {command}\n" in output
    assert stored(gfx, "inferred") == {}
    gfx.ecosconfig(*command.replace("PACKAGE", "vivante").split())
    assert conflicts(gfx) == []


@pytest.mark.parametrize(("state", "goal", "verb"), [(0, "", "enable"), (1, "!", "disable")])
@pytest.mark.parametrize(
    "tie",
    [
        "parent CYGPKG_SOFT_ON; default_value 1",
        "active_if CYGPKG_SOFT_ON; default_value 1",
        "default_value CYGPKG_SOFT_ON",
    ],
)
def test_nor_does_it_switch_one_by_way_of_another_option(gfx, state, goal, verb, tie):
    body = f"""cdl_component CYGPKG_SOFT_ON {{ default_value {state} }}
        cdl_option CYGFUN_SOFT_GFX {{ {tie}; implements CYGINT_GFX }}"""
    package(gfx, "SOFT", body)
    package(gfx, "APP", f"requires {goal}CYGPKG_SOFT_ON")
    output = configure(gfx, "gfx", "soft", "app", status=1).stdout
    assert stored(gfx, "inferred") == {}
    assert output.endswith(f"To switch it yourself: ecosconfig {verb} CYGPKG_SOFT_ON\n")
    gfx.ecosconfig(verb, "CYGPKG_SOFT_ON")
    assert conflicts(gfx) == []


def test_a_conflict_that_is_not_about_providers_names_none(gfx):
    package(gfx, "APP", "requires { CYGPKG_MALI && CYGINT_GFX && CYGPKG_ABSENT }")
    assert "provider" not in configure(gfx, "gfx", "mali", "app", status=1).stdout


def test_provider_swaps_in_one_operation(gfx):
    package(gfx, "APP", "requires CYGINT_GFX")
    configure(gfx)
    gfx.ecosconfig("provider", "CYGINT_GFX", "mali")
    gfx.ecosconfig("add", "app")
    assert gfx.ecosconfig("provider", "CYGINT_GFX", "vivante").stdout == ""
    assert provider(gfx) == '"CYGPKG_VIVANTE"'

    gfx.ecosconfig("provider", "CYGINT_GFX", "soft")
    assert (provider(gfx), stored(gfx, "user")) == ('"CYGPKG_SOFT"', {"CYGFUN_SOFT_GFX": "1"})
    gfx.ecosconfig("provider", "CYGINT_GFX", "mali")
    assert (provider(gfx), stored(gfx, "user")) == ('"CYGPKG_MALI"', {"CYGFUN_SOFT_GFX": "0"})
    assert [line.split()[0][7:] for line in loaded(gfx)] == ["GFX", "APP", "SOFT", "MALI"]


@pytest.mark.parametrize(
    ("interface", "name", "message"),
    [
        ("CYGINT_GFZ", "vivante", "did you mean CYGINT_GFX?"),
        ("CYGINT_GFX", "absent", "unknown package absent"),
        ("CYGINT_GFX", "gfx", "does not implement CYGINT_GFX"),
        ("CYGINT_GFX", "shy", "it is active only if CYGPKG_GPU"),
        ("CYGINT_GFX", "broken", "unknown command `bogus`"),
    ],
)
def test_a_provider_that_cannot_be_had_changes_nothing(gfx, interface, name, message):
    package(gfx, "SHY", "implements CYGINT_GFX\nactive_if CYGPKG_GPU")
    package(gfx, "BROKEN", "implements CYGINT_GFX\nbogus")
    configure(gfx, "gfx", "mali")
    before = gfx.read("ecos.ecc")
    assert message in gfx.ecosconfig("provider", interface, name, status=1).stderr
    assert gfx.read("ecos.ecc") == before


@pytest.mark.parametrize("preferred", ["MALI", "VIVANTE", "SOFT"])
def test_repair_puts_the_preferred_provider_first(gfx, preferred):
    package(gfx, "APP", "requires CYGINT_GFX")
    gfx.write("ecos.site", f"prefer_provider CYGINT_GFX {preferred.lower()}\n")
    output = configure(gfx, "gfx", "app", status=1).stdout
    assert f"ecosconfig provider CYGINT_GFX CYGPKG_{preferred}\n" in output
    gfx.ecosconfig("repair", "--apply")
    assert provider(gfx) == f'"CYGPKG_{preferred}"'


def test_a_preferred_package_that_is_no_provider_is_not_suggested(gfx):
    package(gfx, "APP", "requires CYGINT_GFX")
    gfx.write("ecos.site", "prefer_provider CYGINT_GFX app\n")
    output = configure(gfx, "gfx", "app", status=1).stdout
    assert "ecosconfig provider CYGINT_GFX PACKAGE\n" in output
    assert "ecos.site prefers CYGPKG_APP, which does not implement it\n" in output


@pytest.mark.parametrize("preferred", ["MALI", "VIVANTE"])
def test_of_two_providers_repair_keeps_the_preferred(gfx, preferred):
    gfx.write("ecos.site", f"prefer_provider CYGINT_GFX CYGPKG_{preferred}\n")
    configure(gfx, "gfx", "mali", "vivante", status=1)
    gfx.ecosconfig("repair", "--apply", "1")
    assert provider(gfx) == f'"CYGPKG_{preferred}"'


def test_repair_switches_off_an_option_that_provides(gfx):
    package(gfx, "SOFT", SOFT % (1, 1))
    configure(gfx, "gfx", "soft", "mali", status=1)
    gfx.ecosconfig("repair", "--apply")
    assert provider(gfx) == '"CYGPKG_MALI"' and "CYGPKG_SOFT current" in loaded(gfx)


def test_providers_marks_the_live_one(gfx):
    configure(gfx, "gfx", "soft", "vivante")
    [found] = json.loads(gfx.ecosconfig("providers", "CYGINT_GFX", "--json").stdout)["interfaces"]
    assert {each["package"]: each["state"] for each in found["providers"]} == {
        "CYGPKG_SOFT": "loaded",
        "CYGPKG_VIVANTE": "live",
        "CYGPKG_MALI": "available",
    }


def test_virtual_must_name_an_interface_of_the_package(work):
    package(work, "GFX", "cdl_option CYGINT_GFX {}", "virtual CYGINT_GFX\n")
    configure(work, "gfx", status=1)
    fault = "declares CYGINT_GFX virtual, but its CDL defines no such interface"
    assert conflict_texts(work) == [f"CYGPKG_GFX: it {fault}"]
    assert fault in work.ecosadmin("check", "--deep", status=1).stdout


def test_each_provider_of_the_starter_builds_and_runs(work):
    use_starter(work)
    assert work.ecosadmin("check", "--deep", "--targets").stdout.startswith("2 of 2 targets")
    work.write("ecos.site", "allow_license example\n")
    work.ecosconfig("new", "host", "minimal")
    work.ecosconfig("add", "checksum")
    for name in ("CYGPKG_RANDOM_XORSHIFT", "CYGPKG_RANDOM_CRC"):
        work.ecosconfig("provider", "CYGINT_RANDOM", name)
        work.ecosconfig("test", "sequence")
        output = work.run("install/tests/services/random/common/v1_0/tests/sequence").stdout
        assert output.startswith(f"PASS:<numbers from {name}>")
