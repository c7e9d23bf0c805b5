"""ecosadmin index, and what it works out about each package."""

import hashlib
import json

import pytest
from distributions import make_archive, package_record, snapshot
from harness import write
from vendors import Vendor, release


@pytest.fixture
def vendor(work):
    return Vendor(work)


def listed(vendor, short):
    packages = [each for file in vendor.read_index()["distributions"] for each in file["packages"]]
    return next(each for each in packages if each["name"] == f"CYGPKG_{short.upper()}")


def refused_publication(vendor):
    before = snapshot(vendor.folder)
    errors = vendor.publish(status=1).stderr
    assert snapshot(vendor.folder) == before
    return errors


def test_minisign_accepts_the_index_and_each_run_raises_the_serial_number(work, vendor):
    archive = vendor.offer("lamp", meta="license MIT")
    write(vendor.folder / "README", "Not a distribution")
    assert vendor.publish().stdout.startswith("publishing lamp-v1.epk\n")
    work.run("minisign", "-V", "-p", vendor.public_key, "-m", vendor.index)
    index = vendor.read_index()
    (file,) = index["distributions"]
    assert (index["format"], index["serial"], file["file"]) == (1, 1, "lamp-v1.epk")
    content = archive.read_bytes()
    assert (file["size"], file["sha256"]) == (len(content), hashlib.sha256(content).hexdigest())
    lamp = listed(vendor, "lamp")
    assert (lamp["version"], lamp["aliases"], lamp["license"]) == (
        "v1",
        ["The lamp", "lamp"],
        "MIT",
    )

    before = snapshot(vendor.folder)
    assert "would write" in vendor.publish("--dry-run").stdout
    assert snapshot(vendor.folder) == before
    again = json.loads(vendor.publish("--json").stdout)
    assert (again["serial"], again["published"]) == (2, [])
    assert snapshot(vendor.folder).keys() == before.keys()


def test_needs_are_the_plain_names_that_one_package_defines(vendor):
    for short in "abcdefgh":
        twice = "cdl_option CYGFUN_TWICE {}" if short in "fg" else ""
        vendor.offer(short, cdl=f"cdl_component CYGFUN_{short.upper()} {{}}\n{twice}")
    cdl = """
        parent CYGFUN_A
        requires CYGPKG_B
        requires { CYGFUN_C && (CYGFUN_B && CYGFUN_OWN) && !CYGFUN_E }
        requires { CYGFUN_E || CYGPKG_F }
        requires { CYGFUN_E == 1 }
        requires CYGFUN_TWICE
        requires CYGFUN_NOWHERE
        cdl_option CYGFUN_OWN { requires CYGPKG_H }
        """
    vendor.offer("lamp", cdl=cdl, meta="depends CYGPKG_D v1*")
    vendor.publish()
    assert listed(vendor, "lamp")["needs"] == [
        {"package": "CYGPKG_D", "pattern": "v1*", "reason": "depends"},
        {"package": "CYGPKG_A", "reason": "parent CYGFUN_A"},
        {"package": "CYGPKG_B", "reason": "requires CYGPKG_B"},
        {"package": "CYGPKG_C", "reason": "requires CYGFUN_C"},
    ]


def test_the_publishers_repository_defines_names_too(work, vendor):
    work.package("CYGPKG_IO", "cdl_package CYGPKG_IO { cdl_component CYGPKG_IO_DEVICES {} }")
    vendor.offer("lamp", cdl="parent CYGPKG_IO_DEVICES", meta="depends CYGPKG_TYPO")
    result = work.ecosadmin("index", vendor.folder, "--sign", vendor.secret_key)
    assert "needs CYGPKG_TYPO, which is neither here nor in the repository" in result.stderr
    assert listed(vendor, "lamp")["needs"][1]["package"] == "CYGPKG_IO"


def test_a_shorter_search_path_takes_no_need_from_a_published_version(work, vendor):
    work.package("CYGPKG_IO", "cdl_package CYGPKG_IO { cdl_component CYGPKG_IO_DEVICES {} }")
    vendor.offer("lamp", cdl="parent CYGPKG_IO_DEVICES")
    work.ecosadmin("index", vendor.folder, "--sign", vendor.secret_key)
    vendor.offer("fan", cdl="parent CYGPKG_IO_DEVICES")
    work.ecosadmin("init", "--empty", "bare")
    said = work.ecosadmin("--srcdir=bare", "index", vendor.folder, "--sign", vendor.secret_key)
    assert "CYGPKG_FAN v1 requires CYGPKG_IO_DEVICES, which nothing" in said.stderr
    assert "CYGPKG_LAMP" not in said.stderr
    assert [need["package"] for need in listed(vendor, "lamp")["needs"]] == ["CYGPKG_IO"]


def test_faulty_cdl_is_published_with_a_warning_as_add_would_take_it(vendor):
    vendor.offer("lamp", cdl="no_such_property")
    warnings = vendor.publish().stderr
    assert warnings.startswith("lamp/v1/cdl/lamp.cdl:2: warning") and "incomplete" in warnings


def test_a_description_in_latin_1_is_kept(vendor):
    record = package_record("lamp", more='description "M\xfcller\n  lamp"\n').encode("latin-1")
    make_archive(vendor.folder / "lamp.epk", release("lamp") | {"pkgadd.db": record})
    vendor.publish()
    assert listed(vendor, "lamp")["description"] == "M\xfcller lamp"


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        (release("fan") | {"../out": ""}, ".."),
        ({"fan/v1/fan.cdl": ""}, "no pkgadd.db"),
        ({"pkgadd.db": package_record("fan"), "fan/v1/fan.c": ""}, "no version of CYGPKG_FAN"),
        ({"pkgadd.db": package_record("lamp", "io"), "io/v2/lamp.cdl": ""}, "in another distrib"),
        (release("lamp", cdl="display Other"), "with other files"),
    ],
)
def test_what_add_would_refuse_is_not_published(vendor, members, cause):
    vendor.offer("lamp")
    vendor.publish()
    make_archive(vendor.folder / "next.epk", members)
    errors = refused_publication(vendor)
    assert cause in errors and "next.epk" in errors


def test_a_published_version_never_gets_other_bytes(vendor):
    archive = vendor.offer("lamp")
    original = archive.read_bytes()
    vendor.publish()
    make_archive(archive, release("lamp") | {"pkgadd.txt": "New terms"})
    assert "CYGPKG_LAMP v1 was published already" in refused_publication(vendor)

    archive.unlink()
    vendor.publish()
    vendor.publish()
    changed = make_archive(vendor.folder / "again.epk", release("lamp", cdl="display Other"))
    assert "CYGPKG_LAMP v1 was published already" in refused_publication(vendor)
    changed.write_bytes(original)
    vendor.publish()
    assert "withdrawn" not in vendor.read_index()


def test_a_failure_to_sign_or_a_damaged_index_changes_nothing(vendor):
    vendor.offer("lamp")
    vendor.publish()
    vendor.secret_key.write_text("not a key\n")
    assert "minisign could not sign" in refused_publication(vendor)
    vendor.index.write_text("{")
    assert "index.json:1: error: this is not JSON" in refused_publication(vendor)


def test_a_secret_key_in_the_served_folder_is_pointed_out(vendor):
    vendor.offer("lamp")
    assert vendor.publish().stderr == ""
    vendor.secret_key = vendor.secret_key.rename(vendor.folder / "key")
    assert "the secret key lies in the folder" in vendor.publish().stderr
