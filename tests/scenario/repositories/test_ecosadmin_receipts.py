"""Receipts: add, adopt, verify, info and fork, and what add and remove say because of them."""

import hashlib
import json
import shutil

import pytest
from distributions import (
    QUESTION,
    add,
    database,
    make_archive,
    package,
    package_record,
    refused,
    refused_archive,
    snapshot,
    symbolic,
    target_record,
)
from harness import BUILD, write

RECEIPT = ".ecosadmin/receipts/lamp/v1.receipt"


def report(work, *words, **how):
    return json.loads(work.ecosadmin(*words, "--json", **how).stdout)


def differences(work, *words):
    result = work.ecosadmin("verify", "--json", *words, status=None)
    found = json.loads(result.stdout)["differences"]
    assert result.returncode == bool(found), result.stderr
    return [(each["file"].split("/v1/")[1], each["state"]) for each in found]


def archives(work, *contents):
    return [make_archive(work.directory / f"{i}.epk", each) for i, each in enumerate(contents)]


def test_a_receipt_has_the_origin_and_suits_sha256sum(work):
    add(work, package() | {"lamp/v1/dos": "a\r\n"})
    archive = work.directory / "x.epk"
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    text = (work.repository / RECEIPT).read_text()
    assert text.startswith(f"cdlkit receipt 1\nfrom {archive}\nsha256 {digest}\n\n")
    checked = work.run(
        "sha256sum", "-c", work.repository / RECEIPT, cwd=work.repository / "lamp/v1"
    )
    assert checked.stdout.count(": OK") == 3


def test_verify_lists_what_was_changed_added_and_deleted(work):
    odd = ["a b ", " c", "new\nline", "100%41", "back\\", "caf\udce9", "<<<<<<< x"]
    add(work, package() | {f"lamp/v1/{name}": "" for name in odd} | {"lamp/v1/l": symbolic("src")})
    add(work, package("fan"))
    top = work.repository / "lamp/v1"
    write(top / ".git/HEAD", "")
    assert work.ecosadmin("verify").stdout == "2 of 2 versions are as their receipts say\n"
    write(top / "src/lamp.c", "int lump;\n")
    write(top / "src/.mine", "")
    (top / "cdl/lamp.cdl").unlink()
    (top / "l").unlink()
    write(top / "l", "src")
    assert differences(work) == [
        ("cdl/lamp.cdl", "deleted"),
        ("l", "changed"),
        ("src/.mine", "added"),
        ("src/lamp.c", "changed"),
    ]
    assert f"{top}/src/lamp.c: changed\n1 of 2 " in work.ecosadmin("verify", status=1).stdout
    assert differences(work, "fan") == []
    shutil.rmtree(work.repository / "fan")
    assert differences(work, "fan") == [("cdl/fan.cdl", "deleted"), ("src/fan.c", "deleted")]


def test_a_receipt_as_version_control_leaves_it(work):
    add(work, package())
    path = work.repository / RECEIPT
    text = path.read_bytes()
    path.write_bytes(b"\xef\xbb\xbf" + text.replace(b"\n", b" \r\n"))
    assert differences(work) == []
    for damaged, line in [(text + b"what\n", ":7:"), (text.replace(b"t 1", b"t 2", 1), ":1:")]:
        path.write_bytes(damaged)
        assert f"v1.receipt{line} error" in work.ecosadmin("verify", status=1).stderr
    work.ecosadmin("remove", "lamp")
    assert not path.exists()


def test_adopt_writes_only_the_receipts_that_are_missing(work):
    add(work, package())
    write(work.repository / "lamp/v1/src/lamp.c", "edited")
    work.package("CYGPKG_FAN", version="v1")
    work.package("CYGPKG_BELL", version="v1")
    write(work.repository / "fan/notes/x", "")
    assert "2 versions have no receipt" in work.ecosadmin("verify", status=1).stdout
    assert work.ecosadmin("adopt", "fan", "--dry-run").stdout.endswith("receipt for fan/v1\n")
    assert work.ecosadmin("adopt", "fan").stdout == "adopting CYGPKG_FAN v1\n"
    assert report(work, "verify", "bell")["without_receipt"] == ["CYGPKG_BELL v1"]
    assert work.ecosadmin("adopt").stdout == "adopting CYGPKG_BELL v1\n"
    assert differences(work) == [("src/lamp.c", "changed")]
    assert "since it was adopted" in work.ecosadmin("info", "fan").stdout


def test_adding_what_is_there_gives_it_its_origin(work):
    add(work, package())
    shutil.rmtree(work.repository / ".ecosadmin")
    work.ecosadmin("adopt")
    add(work, package())
    assert f"from: {work.directory}/x.epk" in work.ecosadmin("info", "lamp").stdout
    before = snapshot(work.repository, leaving_out=())
    work.ecosadmin("add", *archives(work, package()))
    assert snapshot(work.repository, leaving_out=()) == before


def test_info_shows_both_directions_of_need(work):
    work.package("CYGPKG_POWER")
    members = package(records=target_record("desk", "CYGPKG_LAMP"))
    members["lamp/v1/cdl/lamp.cdl"] = "cdl_package CYGPKG_LAMP { requires CYGPKG_POWER }"
    add(work, members | {"lamp/v1/package.meta": "license MIT\ndepends CYGPKG_GONE"})
    work.package("CYGPKG_SHADE", "cdl_package CYGPKG_SHADE { parent CYGPKG_LAMP }")
    work.package("CYGPKG_BROKEN", "cdl_package {")
    work.template("tiny", "CYGPKG_LAMP")
    found = report(work, "info", "lamp")
    assert found["needed_by"] == {
        "packages": ["CYGPKG_SHADE"],
        "targets": ["desk"],
        "templates": ["tiny"],
    }
    result = work.ecosadmin("info", "lamp")
    assert result.stderr == "" and result.stdout.splitlines() == [
        "CYGPKG_LAMP: The lamp",
        "  aliases: lamp",
        f"version v1: {work.repository}/lamp/v1",
        f"  from: {work.directory}/x.epk",
        f"  sha256: {found['versions'][0]['receipt']['sha256']}",
        "  licence: MIT",
        "  needs: CYGPKG_GONE (depends), which is not installed",
        "  needs: CYGPKG_POWER (requires CYGPKG_POWER)",
        "needed by the packages: CYGPKG_SHADE",
        "needed by the targets: desk",
        "needed by the templates: tiny",
    ]


def test_remove_names_edits_and_dependents_and_leaves_other_folders(work):
    add(work, package() | package(version="v2"))
    work.package("CYGPKG_SHADE", files={"package.meta": "depends CYGPKG_LAMP v1*"})
    for name in ("v1/src/lamp.c", "v1/.git/HEAD", "notes/design"):
        write(work.repository / "lamp" / name, "mine")
    assert work.ecosadmin("remove", "lamp", "--version=v2", "--dry-run").stderr == ""
    errors = work.ecosadmin("remove", "lamp", "--version=v1", "--dry-run").stderr
    assert "need CYGPKG_LAMP v1:\n  CYGPKG_SHADE current" in errors
    errors = work.ecosadmin("remove", "lamp").stderr
    assert "receipt:\n  .git (version control)\n  src/lamp.c (changed)\n" in errors
    assert "need CYGPKG_LAMP:\n  CYGPKG_SHADE current" in errors and "  lamp/notes\n" in errors
    assert snapshot(work.repository / "lamp") == {"notes": None, "notes/design": b"mine"}


def test_a_package_whose_script_ends_its_reader_can_be_removed(work):
    if b"__asan_init" in (BUILD / "ecosadmin").read_bytes():
        pytest.skip("the memory limit is off under AddressSanitizer")
    work.package("CYGPKG_LAMP", "string repeat x 2000000000")
    work.package("CYGPKG_FAN", "cdl_package CYGPKG_FAN { requires CYGFUN_X }")
    assert "error" not in work.ecosadmin("remove", "lamp").stderr
    assert "LAMP" not in database(work)


def test_several_distributions_are_one_change_in_any_order(work):
    lamp = package(records=target_record("desk", "CYGPKG_LAMP", "CYGPKG_FAN"))
    fan = package("fan", records=target_record("desk", "CYGPKG_FAN", "CYGPKG_BELL"))
    files = archives(work, lamp, fan, package("bell"), package(version="v2"), lamp)
    assert work.ecosadmin("add", *files).stderr == ""
    listed = report(work, "list")
    assert [each["versions"] for each in listed["packages"]] == [["v2", "v1"], ["v1"], ["v1"]]
    assert [each["packages"] for each in listed["targets"]] == [
        ["CYGPKG_LAMP", "CYGPKG_FAN", "CYGPKG_BELL"]
    ]
    work.ecosadmin("undo")
    assert snapshot(work.repository, leaving_out=()) == {"ecos.db": b""}


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (package() | {"lamp/v1/more": ""}, "an earlier distribution brings CYGPKG_LAMP v1 too"),
        (package(version="v2", directory="io/lamp"), "would never be found"),
        (package("fan", directory="lamp/v1/fan"), "overlaps another part"),
        ({"pkgadd.db": "package {"}, "1.epk is refused"),
    ],
)
def test_one_faulty_distribution_stops_all(work, second, message):
    assert message in refused(work, "add", *archives(work, package(), second))


def test_each_licence_is_asked_for_once(work):
    terms = {"a": "Be kind.", "b": "Be kind.", "c": "Be quick."}
    files = archives(work, *(package(name) | {"pkgadd.txt": terms[name]} for name in terms))
    assert "not accepted" in refused(work, "add", *files, stdin="y\nn\n")
    said = work.ecosadmin("add", *files, stdin="y\ny\n").stdout
    assert said.count(QUESTION) == 2 and "2.epk:\n\nBe quick." in said


def test_records_alone_need_their_files(work):
    records = {"pkgadd.db": package_record("lamp", "./lamp")}
    write(work.repository / "lamp/v1/README", "")
    assert "no version of CYGPKG_LAMP" in refused_archive(work, records)
    write(work.repository / "lamp/v1/cdl/lamp.cdl", "")
    add(work, records)
    assert work.ecosadmin("list").stdout == "CYGPKG_LAMP: v1\n"


def test_update_lays_files_over_a_version_and_hides_no_other_edit(work):
    add(work, package() | {"lamp/v1/README": "old"})
    top = work.repository / "lamp/v1"
    for name in ("README", "src/lamp.c", "mine"):
        write(top / name, "edited")
    untouched = (top / "README").stat().st_mtime_ns
    fix = {
        "pkgadd.db": package_record("lamp"),
        "lamp/v1/src/lamp.c": "fixed\r\n",
        "lamp/v1/n/x": "",
    }
    [archive] = archives(work, fix)
    for flags in ([], ["--force"]):
        errors = refused(work, "add", archive, *flags)
        assert "--update lays" in errors and "--force" in errors
    assert "not both" in refused(work, "add", archive, "--force", "--update")
    errors = work.ecosadmin("add", archive, "--update").stderr
    assert "receipt:\n  src/lamp.c (changed)\n  `ecosadmin undo`" in errors
    assert (top / "src/lamp.c").read_bytes() == b"fixed\n" and (top / "n/x").exists()
    assert (top / "README").stat().st_mtime_ns == untouched
    assert differences(work) == [("README", "changed"), ("mine", "added")]
    origin = report(work, "info", "lamp")["versions"][0]["receipt"]
    assert (origin["from"], origin["over"]) == (str(archive), [f"{work.directory}/x.epk"])
    assert "already installed" in work.ecosadmin("add", archive, "--update").stdout


def test_only_a_newer_version_brings_aliases_and_a_description(work):
    def release(version, alias):
        record = package_record("lamp", more=f'description "{alias}s"\n')
        return package(version=version) | {"pkgadd.db": record.replace("lamp }", f"{alias} }}")}

    add(work, package(version="v2"))
    add(work, release("v1", "candle"))
    assert database(work) == package_record("lamp")
    work.package("CYGPKG_LAMP", version="current")
    assert "prefer_version CYGPKG_LAMP v3\n" in add(work, release("v3", "light")).stderr
    [record] = report(work, "list")["packages"]
    assert (record["aliases"], record["description"]) == (["light", "lamp"], "lights")


def test_fork_copies_a_package_into_the_first_layer(work):
    add(work, package() | package(version="v2") | {"lamp/v2/CVS/Root": ""})
    (work.repository / "lamp/v2/shared.c").symlink_to("../v1/src/lamp.c")
    base = snapshot(work.repository, leaving_out=())
    work.ecosadmin("init", "--empty", "top")
    path = f"--srcdir=top:{work.repository}"
    assert "first entry of the search path already" in refused(work, "fork", "lamp")
    assert work.ecosadmin("fork", "lamp", path).stdout == "copying CYGPKG_LAMP v2 to top/lamp/v2\n"
    assert work.read("top/lamp/v2/shared.c") == "int lamp;\n"
    assert not (work.directory / "top/lamp/v2/CVS").exists()
    assert report(work, "info", "lamp", path)["versions"][0]["path"].endswith("top/lamp/v2")
    work.ecosadmin("fork", "lamp", "--version", "v1", path)
    assert work.read("top/ecos.db").count("package CYGPKG_LAMP") == 1
    work.write("top/lamp/v1/src/lamp.c", "int mine;\n")
    assert differences(work, "--srcdir=top") == [("src/lamp.c", "changed")]
    assert snapshot(work.repository, leaving_out=()) == base


def test_merge_minds_only_real_differences_and_carries_receipts(work):
    add(work, package() | {"lamp/v1/id": "$Id$\n", "templates/t/v1.ect": "ours"})
    shutil.copytree(work.repository, work.directory / "other")
    add(work, package("fan"), "--srcdir=other")
    for name, text in {"src/lamp.c": b"int lamp;\r\n", "id": "$Id: 1.2 $\n", "CVS/Tag": ""}.items():
        work.write(f"other/lamp/v1/{name}", text)
    work.write("other/templates/t/v1.ect", "theirs")
    assert work.ecosadmin("merge", "other").stderr.endswith(":\n  templates/t/v1.ect (differs)\n")
    assert report(work, "info", "fan")["versions"][0]["receipt"]["from"].endswith("x.epk")
