"""package.meta, its classes, ecos.site, and the layers of a search path."""

import json

import pytest
from harness import write
from one_package import loaded
from terms import configure, conflicts, members, package, second_repository


def test_declarations_change_no_byte_of_the_savefile_or_the_headers(work):
    def outputs():
        configure(work, "a")
        work.ecosconfig("tree")
        paths = [work.directory / "ecos.ecc", *work.directory.glob("install/include/**/*.h")]
        return {path: path.read_bytes() for path in paths}

    top = package(work, "A", "cdl_interface CYGINT_A {}")
    before = outputs()
    write(top / "package.meta", "maintainer Ann\nvirtual CYGINT_A\nlicense CLOSED\n")
    work.write("ecos.site", "require_licenses\n")
    assert outputs() == before
    assert len(before) == 3


def test_add_warns_of_a_faulty_package_meta_and_installs_it(work):
    record = "package CYGPKG_A { alias a; directory a; script a.cdl }\n"
    files = {"pkgadd.db": record, "a/v1/a.cdl": "", "a/v1/package.meta": "\ninherit absent\n"}
    for name, text in files.items():
        work.write(name, text)
    work.run("tar", "czf", "a.epk", *files)
    assert work.ecosadmin("add", "a.epk").stderr.startswith("a/v1/package.meta:2: warning: ")
    assert (work.repository / "a/v1/package.meta").exists()


def test_an_unknown_command_is_a_warning(work):
    top = package(work, "A", meta="maintainer Ann\nfuture {\n  thing\n}\n")
    work.write("ecos.site", "\nmirror_of_2040 x\n")
    errors = configure(work, "a").stderr
    assert "ecos.site:2: warning: unknown command `mirror_of_2040` is ignored" in errors
    assert f"{top}/package.meta:2: warning: unknown command `future`" in errors


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("maintainer A B", "takes 1 argument, not 2"),
        ("virtual 9lives", "not a C identifier"),
        ("inherit absent", "no repository on the search path has classes/absent.meta"),
        ("inherit ../x", "needs a name of letters"),
        ("abi", "lacks an argument"),
        ("abi v -header h", "needs `-macro`"),
        ("abi v -header ../h -macro M", "inside the version directory"),
        ("abi v -header h -macro M -recorded 9", "needs MAJOR.MINOR"),
        ("uses_abi v -major", "needs a value after `-major`"),
        ("uses_abi v -major 1 -major 2", "has a second `-major`"),
        ("uses_abi v -major 99999999999", "needs a whole number"),
        ("uses_abi v -minor 1", "does not take `-minor`"),
        ("license {}", "the licence is empty"),
        ("license_file /etc/passwd", "inside the version directory"),
        ("license_file F -beginline 0", "from 1 up"),
        ("license_file F -beginline 5 -endline 4", "from 5 up"),
        ("license_flags", "lacks an argument"),
        ("signature_include -env", "lacks an argument"),
        ("signature_exclude -colour red", "does not take `-colour`"),
        ("cache_step x maybe", "yes or no"),
        ("}", "unknown command `}`"),
        ('maintainer "open', "missing close-quote"),
        ("exec touch made", "--trust-scripts"),
    ],
)
def test_a_faulty_package_meta_names_its_line_and_stops_tree(work, line, message):
    top = package(work, "A", meta=f"# first\n{line}\n")
    errors = configure(work, "a", status=1).stderr
    assert f"{top}/package.meta:2: error: " in errors and message in errors
    work.ecosconfig("-i", "tree", status=1)
    assert sorted(path.name for path in work.directory.iterdir()) == ["ecos.ecc"]
    work.ecosconfig("remove", "a")


@pytest.mark.parametrize(
    "line", ["prefer_version A", "require_licenses yes", "allow_license", "exec touch made"]
)
def test_a_faulty_site_stops_everything(work, line):
    package(work, "A")
    configure(work)
    before = work.read("ecos.ecc")
    work.write("ecos.site", f"\n{line}\n")
    assert work.ecosconfig("add", "a", status=1).stderr.startswith("ecos.site:2: error: ")
    assert work.read("ecos.ecc") == before and not (work.directory / "made").exists()


def test_the_site_is_beside_the_savefile(work):
    package(work, "A", meta="license_flags closed\n")
    configure(work, "a", status=1)
    work.write("product/ecos.site", "allow_license closed\n")
    work.write("product/p.ecc", work.read("ecos.ecc"))
    work.ecosconfig("tree", status=1)
    work.ecosconfig("--config=product/p.ecc", "tree")


def test_a_class_comes_from_the_first_repository_that_has_it(work):
    own = work.repository
    package(work, "A", meta="inherit house\ninherit base\n")
    write(own / "classes/house.meta", "inherit base\nlicense_flags own\n")
    write(own / "classes/base.meta", "inherit house\nlicense_flags base_$PV\n")
    configure(work, "a", status=1)
    assert [(each["file"], each["text"].split()[3]) for each in conflicts(work)] == [
        (str(own / "classes/house.meta"), "base_current"),
        (str(own / "classes/house.meta"), "own"),
    ]
    first = second_repository(work)
    write(first / "classes/house.meta", "license_flags first\n")
    work.env["ECOS_REPOSITORY"] = f"{first}:{own}"
    assert [each["text"].split()[3] for each in conflicts(work)] == ["first", "base_current"]


def test_a_distribution_carries_the_text_of_its_classes(work):
    package(work, "A", meta="inherit house\ninherit base\nmaintainer Ann\n")
    write(work.repository / "classes/house.meta", "inherit base\nmaintainer Bob")
    write(work.repository / "classes/base.meta", "license CLOSED\n")
    work.ecosadmin("pack", "a", "--version", "v1", "-o", "a.epk")
    lines = members(work, "a.epk")["a/v1/package.meta"].splitlines()
    commands = [line for line in lines if line and not line.startswith("#")]
    assert commands == ["license CLOSED", "maintainer Bob", "maintainer Ann"]

    package(work, "A", meta="foreach class {base} { inherit $class }\n")
    refused = work.ecosadmin("pack", "a", "--version", "v1", "-o", "a.epk", status=1)
    assert "package.meta:1: error: cannot copy the class base" in refused.stderr


def test_copying_a_class_loses_no_licence_flag(work):
    package(work, "A", meta="inherit house; license_flags commercial\n")
    write(work.repository / "classes/house.meta", "license CLOSED\n# no line end")
    work.ecosadmin("pack", "a", "--version", "v1", "-o", "a.epk")
    write(work.repository / "classes/house.meta", "license CLOSED\nreturn\n")
    refused = work.ecosadmin("pack", "a", "--version", "v1", "-o", "b.epk", status=1)
    assert "package.meta:1: error: cannot copy the classes" in refused.stderr
    second_repository(work)
    work.env["ECOS_REPOSITORY"] = str(work.repository)
    work.ecosadmin("add", "a.epk")
    assert "flag commercial is not allowed" in configure(work, "a", status=1).stdout


@pytest.mark.parametrize(
    ("written", "file", "message"),
    [
        ("COPYING.orig", "COPYING.orig", "COPYING.orig is needed here, but `pack` leaves out"),
        ("COPYING-$PV", "COPYING-current", "CYGPKG_A: cannot read COPYING-v1"),
    ],
)
def test_pack_refuses_terms_that_would_fail_once_installed(work, written, file, message):
    meta = f"license_file {written} -md5 d41d8cd98f00b204e9800998ecf8427e\n"
    package(work, "A", meta=meta, files={file: ""})
    work.ecosadmin("check", "--deep")
    refused = work.ecosadmin("pack", "a", "--version", "v1", "-o", "a.epk", status=1)
    assert f"package.meta:1: error: {message}" in refused.stderr
    assert not (work.directory / "a.epk").exists()


@pytest.mark.parametrize(
    ("pattern", "chosen"), [("v1_0", "v1_0"), ("v2*", "v2_10"), ("v[12]_?", "v2_9")]
)
def test_a_preferred_version_stands_in_for_the_newest(work, pattern, chosen):
    for version in ("v1_0", "v2_9", "v2_10", "v3_0"):
        for name in "ABC":
            package(work, name, version=version)
    package(work, "NEEDY", "requires CYGPKG_B")
    work.target("board", "CYGPKG_A")
    work.template("default", "CYGPKG_B")
    names = ("CYGPKG_A", "b", "CYGPKG_C")
    work.write("ecos.site", "".join(f"prefer_version {name} {{{pattern}}}\n" for name in names))
    work.ecosconfig("new", "board")
    work.ecosconfig("add", "c")
    assert [line.split()[-1] for line in loaded(work)] == [chosen] * 3
    assert "Version(s)" not in work.ecosconfig("check").stdout

    work.ecosconfig("version", "v3_0", "c")
    work.ecosconfig("remove", "b")
    work.ecosconfig("add", "needy", status=1)
    work.ecosconfig("repair", "--apply")
    assert {"CYGPKG_C v3_0", f"CYGPKG_B {chosen}"} <= set(loaded(work))


def test_a_preference_for_what_is_not_installed_is_a_warning(work):
    package(work, "A", version="v1")
    work.write(
        "ecos.site", "prefer_version a v2*\nprefer_version CYGPKG_B v1\nprefer_provider I gone\n"
    )
    errors = configure(work, "a").stderr
    assert "ecos.site:1: warning: the preference is ignored: no installed version" in errors
    assert "ecos.site:2: warning" in errors and "ecos.site:3: warning" in errors
    assert loaded(work) == ["CYGPKG_A v1"]


def test_layers_shows_what_each_entry_supplies_and_hides(work):
    def fill(*versions):
        for version in versions:
            package(work, "A", version=version)
            work.template("default", version=version)
        work.target("board")
        write(work.repository / "classes/house.meta", "")
        return work.repository

    base = fill("v1", "v2")
    work.target("spare")
    own = second_repository(work)
    fill("v2")
    (own / "a/v1").mkdir()  # it has no script, so it hides nothing
    work.env["ECOS_REPOSITORY"] = f"{own}:{base}"
    assert work.ecosadmin("layers").stdout.splitlines() == [
        str(own),
        f"  package CYGPKG_A v2, hiding that of {base}",
        f"  target board, hiding that of {base}",
        f"  template default v2, hiding that of {base}",
        f"  class house, hiding that of {base}",
        str(base),
        "  package CYGPKG_A v1",
        "  target spare",
        "  template default v1",
    ]
    first, second = json.loads(work.ecosadmin("layers", "--json").stdout)["layers"]
    assert (first["root"], len(second["supplies"])) == (str(own), 3)
    assert first["supplies"][0] == {
        "kind": "package",
        "name": "CYGPKG_A",
        "version": "v2",
        "hides": [str(base)],
        "differs_from": [],
    }


def test_a_command_of_two_words_needs_both(work):
    for words in (["abi"], ["abi", "chek"]):
        errors = work.ecosadmin(*words, status=1).stderr
        assert "`abi` must be followed by one of: check record transition" in errors
    assert "--since" in work.ecosadmin("abi", "record", "--help").stdout
    assert json.loads(work.ecosadmin("abi", "--json", "check").stdout)["command"] == "abi check"
