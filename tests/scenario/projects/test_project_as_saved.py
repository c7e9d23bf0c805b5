"""ecos.project and ecos.lock, as editors and other systems save them."""

import pytest
from as_saved import HARMFUL, HARMLESS

PROJECT = b"""# A lamp.
target desk
option NAME \\
    word
variant one {
    enable FAN
}
"""


@pytest.fixture
def files(work):
    cdl = "cdl_package CYGPKG_P { cdl_option NAME { flavor data }; cdl_option FAN {} }"
    work.package("CYGPKG_P", cdl)
    work.target("desk")
    work.template("default", "CYGPKG_P")
    work.write("ecos.project", PROJECT)
    work.ecosconfig("fetch")
    return [work.directory / "ecos.project", work.directory / "ecos.lock"]


@pytest.mark.parametrize("form", HARMLESS)
def test_harmless_forms_mean_the_same_and_are_kept(work, files, form):
    for path in files:
        path.write_bytes(HARMLESS[form](path.read_bytes()))
    lock = files[1].read_bytes()
    assert work.ecosconfig("fetch").stderr == ""
    assert files[1].read_bytes() == lock
    assert work.ecosconfig("get", "NAME", "FAN").stdout == "word\n1\n"
    work.ecosconfig("--variant=one", "disable", "FAN")
    assert work.ecosconfig("get", "NAME", "FAN").stdout == "word\n0\n"
    wanted = HARMLESS[form](PROJECT.replace(b"enable", b"disable"))
    # Blanks after a backslash move to the next line.
    assert files[0].read_bytes().split(b"word")[1] == wanted.split(b"word")[1]
    assert files[0].read_bytes().split(b"NAME")[0] == wanted.split(b"NAME")[0]


@pytest.mark.parametrize("cause", HARMFUL)
def test_harmful_forms_are_named_and_left_alone(work, files, cause):
    for path in files:
        clean = path.read_bytes()
        path.write_bytes(HARMFUL[cause](clean))
        error = work.ecosconfig("set", "NAME=other", status=1).stderr
        assert f"{path.name}:" in error and cause in error
        assert path.read_bytes() == HARMFUL[cause](clean)
        path.write_bytes(clean)
