"""`amend` gives package.meta commands to a package that the site does not own."""

import pytest
from terms import configure, conflict_texts, package


def test_providers_work_on_packages_without_a_meta(work):
    package(work, "GFX", "cdl_interface CYGINT_GFX {}")
    for name in ("MALI", "VIVANTE"):
        package(work, name, "implements CYGINT_GFX")
    configure(work, "gfx", "mali", "vivante")
    work.ecosconfig("tree")
    work.write("ecos.site", "amend gfx {\n    virtual CYGINT_GFX\n}\n")
    assert "only one package may provide it" in work.run("make", status=2).stdout
    assert "ecos.site:2]" in work.ecosconfig("why", "CYGINT_GFX").stdout


def test_abis_work_on_packages_without_a_meta(work):
    package(work, "VIDEO", files={"include/video.h": "#define VIDEO_ABI SET_ABI_VERSION(9, 1)\n"})
    package(work, "CAMERA")
    configure(work, "video", "camera")
    host = "amend CYGPKG_VIDEO { abi video -header include/video.h -macro VIDEO_ABI }\n"
    for major, conflicts in ((9, 0), (8, 1)):
        work.write("ecos.site", host + f"amend camera {{ uses_abi video -major {major} }}\n")
        assert len(conflict_texts(work)) == conflicts


def test_amendments_come_after_the_package_and_lift_no_flag(work):
    package(work, "A", meta="license MIT\nlicense_flags paid\nreturn\n")
    work.write("ecos.site", "amend a { license CLOSED }\namend a { license_flags for_$PN }\n")
    configure(work, "a", status=1)
    assert [text.split(" is not")[0] for text in conflict_texts(work)] == [
        "CYGPKG_A: the licence flag paid",
        "CYGPKG_A: the licence flag for_CYGPKG_A",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("contains zlib", "`contains` needs a name and a `-version`"),
        ("contains zlib -version 1 -purl zlib@1", "`zlib@1` is not an identifier of the form pkg:"),
        ("contains zlib -version 1 -cpe zlib:1", "`zlib:1` is not an identifier of the form cpe:"),
        ("supplier Acme Ltd", "`supplier` takes 1 argument, not 2"),
        ("supplier { }", "`supplier` needs a name"),
    ],
)
def test_a_mistake_gives_its_line_in_the_site_file(work, line, message):
    package(work, "A")
    configure(work, "a")
    work.write("ecos.site", f"# Ours.\namend a {{\n    maintainer Us\n    {line}\n}}\n")
    assert f"ecos.site:4: error: {message}" in work.ecosconfig("-i", "tree", status=1).stderr


def test_an_amendment_of_nothing_is_not_silent(work):
    package(work, "LAMP")
    configure(work, "lamp")
    work.write("ecos.site", "amend CYGPKG_LAMB { license CLOSED }\n")
    said = work.ecosconfig("check").stderr
    assert "ecos.site:1: warning: the amendment is ignored: unknown package CYGPKG_LAMB" in said
    assert "did you mean CYGPKG_LAMP?" in said
