"""Backports in the Driver Backport Exchange Format."""

import hashlib
import json
import zlib

import pytest
from harness import write
from terms import configure, members, use_starter

LOCATION = "driver-location: https://example.org/lamp#v1\n"
SOURCE = "one\ntwo\nthree\nfour\nfive\n"
RECORD = "package CYGPKG_LAMP { alias { Lamp lamp }; directory devs/lamp; script lamp.cdl }\n"


def diff(old, new, name="a/src/lamp.c", before="two"):
    return f"--- {name}\n+++ {name}\n@@ -2,3 +2,3 @@\n {before}\n-{old}\n+{new}\n four\n"


def backport(work, conf, patches=None, files=None):
    write(work.directory / "lamp/lamp-backport.conf", conf.encode())
    content = {"src/lamp.c": SOURCE} | (files or {})
    content |= {f"patches/{name}": text for name, text in (patches or {}).items()}
    for name, text in content.items():
        write(work.directory / "lamp/source-1.2" / name, text.encode())


def tree(path):
    return {
        str(p.relative_to(path)): p.read_bytes().decode() for p in path.rglob("*") if p.is_file()
    }


def test_list_and_the_forms_that_a_conf_file_may_take(work):
    conf = (
        f"# A comment\n\n{LOCATION}alias: sdk_7, v3_0\n  v3_0 : source-1.2, b,a  # why\n"
        "current:1.4\nalias: current head\nalias: head tip\nramFS"
    )
    backport(work, conf.replace("\n", "\r\n"))
    assert work.ecosadmin("backport", "list", "lamp").stdout.splitlines() == [
        LOCATION.strip(),
        "ramFS: yes",
        "tag v3_0",
        "  aliases: sdk_7",
        "  source: source-1.2",
        "  patches: b a",
        "tag current",
        "  aliases: head tip",
        "  source: source-1.4",
    ]
    listed = json.loads(work.ecosadmin("backport", "list", "lamp", "--json").stdout)
    assert (listed["location"], listed["ramfs"]) == ("https://example.org/lamp#v1", True)
    assert listed["tags"][0] == {
        "name": "v3_0",
        "aliases": ["sdk_7"],
        "source": "source-1.2",
        "patches": ["b", "a"],
    }


@pytest.mark.parametrize(
    ("conf", "message"),
    [
        ("a: 1.2\n", "conf: it lacks `driver-location:`"),
        (LOCATION, "conf: it lists no tag"),
        (LOCATION + LOCATION, "conf:2: error: there is a second driver-location"),
        (LOCATION + "a 1.2\n", "conf:2: error: this line is not understood"),
        (
            LOCATION + "a: \u201c1.2\u201d\n",
            "conf:2: error: a word starts with a typographic quote",
        ),
        (
            LOCATION + "\u2018a\u2019: 1.2\n",
            "conf:2: error: a word starts with a typographic quote",
        ),
        (
            LOCATION + "<<<<<<< x\na: 1.2\n>>>>>>> y\n",
            "conf:2: error: the file holds merge-conflict",
        ),
        (LOCATION + "a: 1.2\nramFS: 1.2\n", "conf:3: error: `ramFS` stands alone"),
        (LOCATION + "a:\n", "conf:2: error: the tag a names no source"),
        (LOCATION + "a: 1.2\na: 1.2\n", "conf:3: error: the tag a is already listed, at line 2"),
        (LOCATION + "a: 1.2 ../../x\n", "conf:2: error: `../../x` leads out of the backport"),
        (LOCATION + "a: 1.2/src\n", "conf:2: error: `source-1.2/src` is not a directory beside"),
        (LOCATION + "a: 1.2\nalias: b\n", "conf:3: error: `alias` takes two words"),
        (LOCATION + "a: 1.2\nalias: b c\n", "conf:3: error: neither b nor c is a listed tag"),
        (LOCATION + "a: 1.2\nb: 1.2\nalias: a b\n", "conf:4: error: both a and b are listed"),
        (LOCATION + "a: 1.3\n", "conf:2: error: the backport has no directory source-1.3"),
        (LOCATION + "a: 1.2 gone\n", "conf:2: error: source-1.2/patches has no patch gone"),
        (LOCATION + "b: 1.2\nalias: b c\n", "there is no tag a\n  these are: b c"),
    ],
)
def test_a_faulty_conf_file(work, conf, message):
    backport(work, conf)
    assert message in work.ecosadmin("backport", "apply", "lamp", "a", "out", status=1).stderr
    assert [path.name for path in work.directory.iterdir()] == ["lamp"]


@pytest.mark.parametrize("answer", ["yes", "no"])
def test_a_keyword_is_never_taken_for_a_tag(work, answer):
    backport(work, f"Driver-Location: x\na: 1.2\nAlias: b a\nramFS: {answer}\n")
    assert work.ecosadmin("backport", "list", "lamp").stdout == (
        f"driver-location: x\nramFS: {answer}\ntag a\n  aliases: b\n  source: source-1.2\n"
    )


def test_a_conf_file_as_editors_save_it(work):
    conf = LOCATION + "a: 1.2"
    backport(work, conf)
    clean = work.ecosadmin("backport", "list", "lamp").stdout
    backport(work, "\ufeff" + conf.replace("\n", " \t\r\n"))
    assert work.ecosadmin("backport", "list", "lamp").stdout == clean
    work.write("lamp/lamp-backport.conf", conf.encode("utf-16"))
    assert "the file is in UTF-16" in work.ecosadmin("backport", "list", "lamp", status=1).stderr


def test_there_is_one_conf_file(work):
    assert "here is none" in work.ecosadmin("backport", "list", ".", status=1).stderr
    work.write("a.conf", "")
    work.write("b.conf", "")
    assert "a.conf and b.conf" in work.ecosadmin("backport", "list", ".", status=1).stderr


def test_patches_apply_in_the_order_given(work):
    conf = LOCATION + "right: 1.2 z a top new\nwrong: 1.2 a z\nalias: sdk right\n"
    patches = {
        "z": diff("three", "3"),
        "a.patch": "A note.\n" + diff("3", "III"),
        "top.diff": diff("three", "3", "Kbuild"),
        "new": "--- /dev/null\n+++ b/x/new.h\n@@ -0,0 +1 @@\n+new\n",
    }
    backport(work, conf, patches, {"Kbuild": "shifted\n" + SOURCE})
    before = tree(work.directory / "lamp")
    work.ecosadmin("backport", "apply", "lamp", "sdk", "out/", env={"POSIXLY_CORRECT": "1"})
    assert tree(work.directory / "out") == {
        "src/lamp.c": SOURCE.replace("three", "III"),
        "Kbuild": "shifted\n" + SOURCE.replace("three", "3"),
        "x/new.h": "new\n",
    }
    assert not (work.directory / "out/patches").exists()
    assert (
        work.ecosadmin("backport", "check", "lamp", status=1).stdout == "right: ok\nwrong: failed\n"
    )
    checked = json.loads(work.ecosadmin("backport", "check", "lamp", "--json", status=1).stdout)
    assert [tag["applies"] for tag in checked["tags"]] == [True, False]
    assert tree(work.directory / "lamp") == before


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_patch_with_crlf(work, line_end):
    patch = diff("three", "3").replace("\n", "\r\n")
    backport(
        work, LOCATION + "a: 1.2 p", {"p": patch}, {"src/lamp.c": SOURCE.replace("\n", line_end)}
    )
    work.ecosadmin("backport", "apply", "lamp", "a", "out")
    expected = SOURCE.replace("three", "3").replace("\n", line_end)
    assert tree(work.directory / "out") == {"src/lamp.c": expected}


@pytest.mark.parametrize(
    ("patch", "message"),
    [
        (diff("three", "3", before="needs fuzz"), "src/lamp.c: Hunk #1 FAILED at 2."),
        (diff("3", "three"), "src/lamp.c: Hunk #1 FAILED at 2."),
        (diff("three", "3", "a/src/absent.c"), "No file to patch"),
        (diff("three", "3", "a/../lamp/source-1.2/src/lamp.c"), "No file to patch"),
        (
            "*** a/src/lamp.c\n--- b/src/lamp.c\n***************\n*** 3 ****\n! three\n",
            "not a unified",
        ),
        ("3c\nIII\n.\n", "not a unified diff"),
        (diff("three", "3") + "Index: a/src/lamp.c\n1c\nI\n.\n", "not a unified diff"),
        (diff("three", "3") + "Index: a/src/lamp.c\n1c1\n< one\n---\n> I\n", "not a unified diff"),
    ],
)
def test_a_patch_that_fails_is_named_and_leaves_nothing(work, patch, message):
    backport(work, LOCATION + "a: 1.2 old-irq\n", {"old-irq": patch})
    before = tree(work.directory)
    errors = work.ecosadmin("backport", "apply", "lamp", "a", "out", status=1).stderr
    assert "the patch old-irq " in errors and message in errors
    assert tree(work.directory) == before and len(list(work.directory.iterdir())) == 1


NEW = "--- /dev/null\n+++ {}\n@@ -0,0 +1 @@\n+new\n"
CVS = "Index: {0}\n====\nRCS file: /cvs/lamp/{0},v\ndiff -u -r1.1 x\n"
PREFIXES = {
    "CVS": CVS.format("src/lamp.c") + diff("three", "3", "src/lamp.c\t1 Jan 2003\t1.1"),
    "old CVS": CVS.format("src/lamp.c") + diff("three", "3", "lamp.c\t2003/01/01\t1.1"),
    "no prefix": "diff --git src/lamp.c src/lamp.c\n" + diff("three", "3", "src/lamp.c"),
    "from above": diff("three", "3", "packages/devs/lamp/current/src/lamp.c"),
    "absolute": diff("three", "3", "/home/ann/lamp/src/lamp.c"),
    "beside a backup": diff("three", "3", "src/lamp.c").replace(".c", ".c.orig", 1),
}


@pytest.mark.parametrize("form", PREFIXES)
def test_the_depth_of_the_names_is_found(work, form):
    backport(work, LOCATION + "a: 1.2 p\n", {"p": PREFIXES[form]}, {"lamp.c": SOURCE})
    work.ecosadmin("backport", "apply", "lamp", "a", "out")
    expected = {"src/lamp.c": SOURCE.replace("three", "3"), "lamp.c": SOURCE}
    assert tree(work.directory / "out") == expected


@pytest.mark.parametrize(
    ("patch", "name"),
    [
        ("diff --git doc/x doc/x\nnew file mode 100644\n" + NEW.format("doc/x"), "doc/x"),
        (CVS.format("doc/x") + NEW.format("doc/x"), "doc/x"),
        (NEW.format("src/x"), "src/x"),
        (NEW.format("lamp-new/doc/x"), "doc/x"),
    ],
)
def test_a_patch_that_only_adds_a_file(work, patch, name):
    backport(work, LOCATION + "a: 1.2 p\n", {"p": patch})
    work.ecosadmin("backport", "apply", "lamp", "a", "out")
    assert tree(work.directory / "out") == {"src/lamp.c": SOURCE, name: "new\n"}


@pytest.mark.parametrize("name", [".", "../out"])
def test_the_output_may_be_the_current_directory(work, name):
    backport(work, LOCATION + "a: 1.2 p\n", {"p": diff("three", "3")})
    (work.directory / "out").mkdir()
    script = f"ecosadmin backport apply ../lamp a {name} && ls -A && cat src/lamp.c"
    result = work.run("sh", "-c", script, cwd=work.directory / "out")
    assert result.stdout == "src\n" + SOURCE.replace("three", "3")


def test_a_binary_file_that_a_patch_only_mentions_is_a_warning(work):
    patch = diff("three", "3") + "Binary files a/fw and b/fw differ\n" + diff("3", "III")
    backport(work, LOCATION + "a: 1.2 p\n", {"p": patch + "-- \n2.39.2\n\n"})
    errors = work.ecosadmin("backport", "apply", "lamp", "a", "out").stderr
    assert "patches/p:8: warning: the patch cannot carry this change: Binary files a/fw" in errors
    assert tree(work.directory / "out") == {"src/lamp.c": SOURCE.replace("three", "III")}


def test_nothing_is_fetched_from_version_control(work):
    patches = {"p": diff("three", "3", "kept.c")}
    backport(work, LOCATION + "a: 1.2 p\n", patches, {"RCS/kept.c,v": ""})
    work.write("bin/co", f"#!/bin/sh\ntouch {work.directory}/fetched\n").chmod(0o755)
    env = {"PATCH_GET": "1", "PATH": f"{work.directory}/bin:{work.env['PATH']}"}
    work.ecosadmin("backport", "apply", "lamp", "a", "out", env=env, status=1)
    assert not (work.directory / "fetched").exists()


def test_what_a_source_shares_through_a_link_is_copied_and_patched(work):
    backport(work, LOCATION + "a: 1.2 p\n", {"p": diff("three", "3", "a/src/core.c")})
    shared = work.write("lamp/common/core.c", SOURCE)
    source = work.directory / "lamp/source-1.2"
    (source / "src/core.c").symlink_to("../../common/core.c")
    (source / "lib").symlink_to("../common")
    (source / "main.c").symlink_to("src/lamp.c")
    work.ecosadmin("backport", "apply", "lamp", "a", "out")
    assert work.read("out/src/core.c") == SOURCE.replace("three", "3")
    assert work.read("out/lib/core.c") == shared.read_text() == SOURCE
    assert (work.directory / "out/main.c").is_symlink()


def test_the_output_is_new_and_outside_the_source(work):
    backport(work, LOCATION + "a: 1.2\n")
    work.write("out/mine", "precious")
    for output, message in (
        ("out", "exists already"),
        ("lamp/source-1.2/src/out", "cannot be inside the source"),
        ("absent/out", "cannot create"),
    ):
        assert message in work.ecosadmin("backport", "apply", "lamp", "a", output, status=1).stderr
    assert tree(work.directory / "out") == {"mine": "precious"}


def pack(work, *words, status=0):
    words = words or ("lamp", "a")
    return work.ecosadmin(
        "backport", "pack", *words, "--version", "v1", "-o", "l.epk", status=status
    )


@pytest.mark.parametrize("place", ["", "devs/lamp/", "devs/lamp/current/"])
def test_pack_records_the_origin_and_needs_no_repository(work, place):
    files = {
        "pkgadd.db": RECORD,
        "pkgadd.txt": "Terms\n",
        f"{place}lamp.cdl": "cdl_package CYGPKG_LAMP {}\n",
        f"{place}src/lamp.c": SOURCE,
        f"{place}package.meta": "maintainer Ann",
    }
    name = f"a/{place}src/lamp.c"
    patches = {"p": diff("three", "3", name), "q": diff("3", "III", name)}
    backport(work, LOCATION + "a: 1.2 p q\n", patches, files)
    assert pack(work, "lamp", "a", "--srcdir=absent").stderr == ""
    assert members(work, "l.epk") == {
        "pkgadd.db": RECORD,
        "pkgadd.txt": "Terms\n",
        "devs/lamp/v1/lamp.cdl": files[f"{place}lamp.cdl"],
        "devs/lamp/v1/src/lamp.c": SOURCE.replace("three", "III"),
        "devs/lamp/v1/package.meta": "maintainer Ann\n"
        'backport "https://example.org/lamp#v1" -tag a -source source-1.2 -patches "p q"\n',
    }
    work.ecosadmin("add", "l.epk", "--accept_license")
    assert configure(work, "lamp").stderr == ""
    [described] = json.loads(work.ecosconfig("sbom").stdout)["packages"]
    assert described["sourceInfo"].endswith("https://example.org/lamp#v1; patches: p q")


@pytest.mark.parametrize("meta", ["maintainer Ann\r\n\x1a", "# C:\\\n"])
def test_the_origin_is_read_however_the_meta_ends(work, meta):
    files = {"pkgadd.db": RECORD, "lamp.cdl": "", "package.meta": meta}
    backport(work, LOCATION + "a: 1.2\n", {}, files)
    pack(work)
    work.ecosadmin("add", "l.epk")
    configure(work, "lamp")
    [described] = json.loads(work.ecosconfig("sbom").stdout)["packages"]
    assert "https://example.org/lamp#v1" in described.get("sourceInfo", "")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "the patched source has no pkgadd.db"),
        ({"pkgadd.db": ""}, "needs one package here, not 0"),
        ({"pkgadd.db": RECORD + RECORD.replace("LAMP", "LED")}, "needs one package here, not 2"),
        ({"pkgadd.db": RECORD.replace("devs/", "../")}, "is refused"),
        ({"pkgadd.db": RECORD}, "has no lamp.cdl"),
        (
            {"pkgadd.db": RECORD, "lamp.cdl": "", "package.meta": "license_file lamp.cdl"},
            "lamp/source-1.2/package.meta:1: error: CYGPKG_LAMP: the licence file",
        ),
        (
            {"pkgadd.db": RECORD, "lamp.cdl": "set l x.a\ncdl_package CYGPKG_LAMP { library $l }"},
            "lamp.cdl:2: error: cannot send the objects to libextras.a",
        ),
    ],
)
def test_what_cannot_be_packed(work, files, message):
    backport(work, LOCATION + "a: 1.2\nramFS\n", files=files)
    assert message in pack(work, status=1).stderr
    assert not (work.directory / "l.epk").exists()


@pytest.mark.parametrize(("meta", "status"), [("inherit house", 1), ("uses_abi video", 0)])
def test_pack_says_why_it_has_no_repository_if_it_needs_one(work, meta, status):
    files = {"pkgadd.db": RECORD, "lamp.cdl": "", "package.meta": meta}
    backport(work, LOCATION + "a: 1.2\n", files=files)
    assert (
        "no ecos.db in absent" in pack(work, "lamp", "a", "--srcdir=absent", status=status).stderr
    )


def test_pack_writes_through_no_link(work):
    backport(work, LOCATION + "a: 1.2\nramFS\n", files={"pkgadd.db": RECORD})
    outside = work.write("outside.cdl", "cdl_package CYGPKG_LAMP {}\n")
    (work.directory / "lamp/source-1.2/lamp.cdl").symlink_to(outside)
    assert "the link lamp.cdl leads out of source-1.2" in pack(work, status=1).stderr
    assert outside.read_text() == "cdl_package CYGPKG_LAMP {}\n"


@pytest.mark.parametrize("library", ["", "library libmine.a"])
def test_ramfs_sends_every_object_to_libextras(work, library):
    cdl = f"""cdl_package CYGPKG_LAMP {{ description "x -library=libtarget.a stays"
        compile a.c; {library}
        compile -library=libtarget.a b.c
        cdl_component CYGPKG_LAMP_MORE {{ flavor none; script more.cdl }}
    }}"""
    more = 'cdl_option CYGFUN_LAMP { default_value 1; compile --lib "libother.a" c.c }'
    files = {"pkgadd.db": RECORD, "cdl/lamp.cdl": cdl, "cdl/more.cdl": more}
    backport(work, LOCATION + "a: 1.2\nramFS\n", files=files | {f"{n}.c": "" for n in "abc"})
    pack(work)
    assert '"x -library=libtarget.a stays"' in members(work, "l.epk")["devs/lamp/v1/cdl/lamp.cdl"]
    work.ecosadmin("add", "l.epk")
    configure(work, "lamp")
    work.ecosconfig("build")
    [archive] = work.directory.glob("install/lib/*.a")
    assert (archive.name, len(work.run("ar", "t", archive).stdout.split())) == ("libextras.a", 3)


def test_ramfs_keeps_the_sum_of_a_licence_in_the_cdl_right(work):
    cdl = "cdl_package CYGPKG_LAMP {# MIT\n}\n"
    meta = f"license MIT\nlicense_file lamp.cdl -md5 {hashlib.md5(cdl.encode()).hexdigest()}\n"
    files = {"pkgadd.db": RECORD, "lamp.cdl": cdl, "package.meta": meta}
    backport(work, LOCATION + "a: 1.2\nramFS\n", files=files)
    pack(work)
    work.ecosadmin("add", "l.epk")
    assert work.ecosadmin("check", "--deep").stdout == ""
    work.write("lamp/source-1.2/lamp.cdl", cdl.replace("MIT", "ISC"))
    assert "does not match its checksum" in pack(work, status=1).stderr


READBACK = "install/tests/devs/digest/{}/tests/readback"


def test_one_backport_gives_working_drivers_for_two_versions_of_a_host(work):
    use_starter(work)
    digest = work.repository / "backports/digest"
    for tag, version in (("oldest", "old"), ("v2_0", "new")):
        work.ecosadmin("backport", "pack", digest, tag, "--version", version, "-o", "d.epk")
        assert work.ecosadmin("add", "d.epk").stderr == ""
    work.ecosconfig("new", "host", "minimal")
    work.ecosconfig("add", "io", "checksum", "digest")
    for host, driver, function in (("v1_0", "old", zlib.crc32), ("v2_0", "new", zlib.adler32)):
        work.ecosconfig("version", host, "checksum")
        work.ecosconfig("version", driver, "digest")
        work.ecosconfig("test", "readback")
        assert f"INFO:<{function(b'abc'):08x}>" in work.run(READBACK.format(driver)).stdout
    refused = work.ecosconfig("version", "v1_0", "checksum", status=1)
    assert "needs checksum-abi-1 from CYGPKG_CHECKSUM v2_0 or newer" in refused.stdout


@pytest.mark.parametrize("line", ["ramFS", ""])
def test_only_with_ramfs_is_an_unreferenced_driver_in_the_image(work, line):
    use_starter(work)
    conf = work.repository / "backports/digest/digest-backport.conf"
    conf.write_text(f"{LOCATION}sdk: 1.1\n{line}\n")
    assert "`uses_abi checksum` stays as it is" in pack(work, conf.parent, "sdk").stderr
    assert pack(work, conf.parent, "sdk", "--against", "v2_0").stderr == ""
    work.ecosadmin("add", "l.epk")
    work.ecosconfig("new", "host", "minimal")
    work.ecosconfig("add", "io", "checksum", "digest")
    work.ecosconfig("test", "readback", status=0 if line else 1)
    assert ("digest_device" in work.run("nm", READBACK.format("v1")).stdout) == bool(line)
