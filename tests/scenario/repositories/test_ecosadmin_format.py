"""The rules of the .epk format, archives as people make them, and those that are refused."""

import bz2
import gzip
import io
import json
import lzma
import os
import random
import stat
import tarfile
import time
import zipfile

import pytest
from distributions import (
    QUESTION,
    Member,
    add,
    database,
    hard,
    make_archive,
    package,
    package_record,
    refused,
    refused_archive,
    snapshot,
    symbolic,
    target_record,
)

WITH_ORPHAN = package(records=target_record("desk", "CYGPKG_LAMP", "CYGPKG_GONE"))
LICENSED = package() | {"pkgadd.txt": "Be kind.\n"}


def installed(work, name):
    return (work.repository / "lamp/v1" / name).read_bytes()


def test_rule_a_appends_the_records_in_their_order(work):
    records = target_record("desk", "CYGPKG_LAMP") + package_record("fan")
    result = add(work, package("fan") | package(records=records))
    assert result.stdout.splitlines() == [
        "processing package CYGPKG_LAMP",
        "processing target desk",
        "processing package CYGPKG_FAN",
    ]
    assert result.stderr == ""
    assert database(work) == "\n".join(
        [package_record("lamp"), target_record("desk", "CYGPKG_LAMP"), package_record("fan")]
    )


def test_rule_a_drops_a_new_target_with_an_unknown_package_and_leaves_old_ones(work):
    work.target("old", "CYGPKG_GONE")
    result = add(work, WITH_ORPHAN)
    assert "target desk is dropped: it names the unknown package CYGPKG_GONE" in result.stderr
    assert "desk" not in database(work) and "packages { CYGPKG_GONE }" in database(work)


def test_rule_a_keeps_the_target_on_request(work):
    result = add(work, WITH_ORPHAN, "--remove_targets", "--keep_targets")
    assert "removing CYGPKG_GONE from desk target record" in result.stdout
    assert target_record("desk", "CYGPKG_LAMP") in database(work)


@pytest.mark.parametrize("files", [{}, {"lamp/v1/other.cdl": ""}, {"lamp/lamp.cdl": ""}])
def test_rule_b_needs_a_version_with_its_script(work, files):
    complaint = refused_archive(work, {"pkgadd.db": package_record("lamp")} | files)
    assert "pkgadd.db:1: error: the archive has no version of CYGPKG_LAMP" in complaint


@pytest.mark.parametrize("directory", ["io/fan", "io/fan/lamp", "io/fan/v1", "io/fan/v1/src", "io"])
def test_rule_b_protects_an_installed_package(work, directory):
    add(work, package("fan", directory="io/fan"))
    assert "CYGPKG_FAN" in refused_archive(work, package(directory=directory), "--force")


def test_rule_b_allows_two_records_with_one_directory(work):
    members = package(records=package_record("twin", "lamp")) | {"lamp/v1/cdl/twin.cdl": ""}
    add(work, members)
    assert work.ecosadmin("list").stdout == "CYGPKG_LAMP: v1\nCYGPKG_TWIN: v1\n"


@pytest.mark.parametrize("directory", ["..", "../x", "/x", ".", '""', ".git", "templates/x"])
def test_a_record_cannot_name_a_dangerous_directory(work, directory):
    members = package() | {"pkgadd.db": package_record("lamp", directory)}
    assert "pkgadd.db:1: error: package CYGPKG_LAMP is refused" in refused_archive(work, members)


@pytest.mark.parametrize("answer", ["y\n", "YES\r\n", " Yes"])
def test_rule_c_shows_the_licence_and_asks(work, answer):
    result = add(work, LICENSED, stdin=answer)
    assert result.stdout.startswith("Be kind.\n\n" + QUESTION)
    assert installed(work, "src/lamp.c") and not (work.repository / "pkgadd.txt").exists()


@pytest.mark.parametrize("answer", ["", "\n", "n\n", "Yuck\n", "yes and no\n"])
def test_rule_c_takes_nothing_else_for_yes(work, answer):
    archive = make_archive(work.directory / "x.epk", {f"./{k}": v for k, v in LICENSED.items()})
    assert "license agreement not accepted" in refused(work, "add", archive, stdin=answer)


def test_rule_c_warns_of_long_lines(work):
    members = package() | {"pkgadd.txt": "é" * 79 + "\r\n" + "x" * 80}
    result = add(work, members, "--accept_license")
    assert "pkgadd.txt:2: warning: the licence has lines longer than 79" in result.stderr
    assert QUESTION not in result.stdout


def test_a_licence_can_be_extracted_alone(work):
    for text in (b"old", b"\xa9 Be kind.\r\n"):
        assert add(work, package() | {"pkgadd.txt": text}, "--extract_license").stdout == ""
        assert snapshot(work.repository) == {"ecos.db": b"", "pkgadd.txt": text}
    add(work, package(), "--extract_license")
    assert snapshot(work.repository) == {"ecos.db": b""}
    assert "absent.epk" in refused(work, "add", "absent.epk", "--extract_license")


def test_rule_d_installs_templates_but_replaces_one_only_by_force(work):
    other = work.template("tiny", version="v0")
    add(work, package() | {"templates/tiny/v1.ect": "one\r\n"})
    path = work.repository / "templates/tiny/v1.ect"
    assert path.read_bytes() == b"one\n" and other.exists()
    changed = package() | {"templates/tiny/v1.ect": "two\n"}
    assert "templates/tiny/v1.ect is already installed" in refused_archive(work, changed)
    add(work, changed, "--force")
    assert path.read_bytes() == b"two\n"


def test_rule_e_warns_of_another_name(work):
    result = work.ecosadmin("add", make_archive(work.directory / "x.tgz", package()))
    assert "does not end in .epk" in result.stderr and installed(work, "src/lamp.c")


def test_rule_f_leaves_other_files_out(work):
    add(work, package("fan"))
    strays = [
        "ecos.db",
        "README",
        "fan/v1/src/fan.c",
        "lamp/ChangeLog",
        "templates/x",
        "lamp/CVS/x",
    ]
    result = add(work, package() | dict.fromkeys(strays, "stray"))
    assert sorted(result.stderr.split()[-len(strays) :]) == sorted(strays)
    assert b"stray" not in snapshot(work.repository).values()


def test_a_long_list_of_strays_is_cut_short(work):
    assert "and 10 more" in add(work, package() | {f"s{i}": "" for i in range(60)}).stderr


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_rule_g_changes_crlf_and_nothing_else(work, locale):
    files = {
        "lamp/v1/caf\udce9 \\e\u0301.txt": b"\xe9\r\n\xc3\xa9\rlone\r\r\n\x1a\r",
        "lamp/v1/locked": Member(content=b"a\r\n", mode=0o444),
    }
    add(work, package() | files, env={"LC_ALL": locale})
    assert installed(work, "caf\udce9 \\e\u0301.txt") == b"\xe9\n\xc3\xa9\rlone\r\n\x1a\r"
    assert installed(work, "locked") == b"a\n"
    assert (work.repository / "lamp/v1/locked").stat().st_mode & 0o200 == 0


def test_rule_g_holds_wherever_a_large_file_is_cut(work):
    chance = random.Random(1)
    files = {f"f{i}": chance.randbytes(140_000).translate(b"\r\r\nx" * 64) for i in range(4)}
    files["split"] = b"x" * 65535 + b"\r\n"
    add(work, package() | {f"lamp/v1/{name}": text for name, text in files.items()})
    for name, text in files.items():
        assert installed(work, name) == text.replace(b"\r\n", b"\n")


def test_rule_h_keeps_the_bytes_of_binary_files(work):
    late_nul = b"a\r\n" * 50_000 + b"\0"
    files = {"a.bin": b"1\r\n", "a": b"2", "b.bin.bin": b"3\r\n", "c": late_nul, ".bin": b"4"}
    result = add(work, package() | {f"lamp/v1/{name}": text for name, text in files.items()})
    found = snapshot(work.repository / "lamp/v1")
    del found["cdl"], found["src"], found["cdl/lamp.cdl"], found["src/lamp.c"]
    assert found == {"a": b"1\r\n", "b.bin": b"3\r\n", "c": late_nul, ".bin": b"4"}
    assert "keep their bytes:\n  lamp/v1/c\n" in result.stderr
    assert "place:\n  lamp/v1/a.bin\n" in result.stderr


CLEAN = package() | {"lamp/v1/src/copy.c": "int lamp;\n", "lamp/v1/e\u0301" + "x" * 90: "long\n"}
DIRECTORY = Member(tarfile.DIRTYPE, mode=0o555)
FORMS = {
    "dot": {"members": {"./": DIRECTORY} | {f"./{k}": v for k, v in CLEAN.items()}},
    "pax": {"members": CLEAN, "tar_format": tarfile.PAX_FORMAT},
    "ustar": {"members": CLEAN, "tar_format": tarfile.USTAR_FORMAT},
    "directories": {"members": {"lamp/": DIRECTORY, "lamp/v1/": DIRECTORY} | CLEAN},
    "database last": {"members": dict(reversed(CLEAN.items()))},
    "hard link": {"members": CLEAN | {"lamp/v1/src/copy.c": hard("./lamp/v1/src/lamp.c")}},
    "macOS": {
        "members": CLEAN
        | dict.fromkeys(["._pkgadd.db", ".DS_Store", "lamp/._v1", "lamp/v1/src/._lamp.c"], b"\0")
    },
    "uncompressed": {"members": CLEAN, "compression": ""},
    "bzip2": {"members": CLEAN, "compression": "bz2"},
    "xz": {"members": CLEAN, "compression": "xz"},
    "byte-order mark": {"members": CLEAN | {"pkgadd.db": "\ufeff" + CLEAN["pkgadd.db"]}},
    "no final newline": {"members": CLEAN | {"pkgadd.db": CLEAN["pkgadd.db"].rstrip()}},
    "CRLF": {"members": {k: v.replace("\n", "\r\n") for k, v in CLEAN.items()}},
    "future": {"members": {k: Member(content=v.encode(), time=2**32) for k, v in CLEAN.items()}},
    "appended to": {"members": [("lamp/v1/src/lamp.c", "earlier"), *CLEAN.items()]},
}


@pytest.mark.parametrize("form", FORMS)
def test_an_archive_as_people_make_it_equals_a_clean_one(work, form):
    archive = make_archive(work.directory / "x.epk", **FORMS[form])
    assert work.ecosadmin("add", archive, env={"LC_ALL": "C.UTF-8"}).stderr == ""
    files = {k: v for k, v in snapshot(work.repository).items() if v is not None}
    assert files == {k.replace("pkgadd", "ecos"): v.encode() for k, v in CLEAN.items()}
    assert (work.repository / "lamp/v1/src/lamp.c").stat().st_mtime < time.time() + 5


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def without_end_blocks(tar):
    return tar[: -(-len(tar.rstrip(b"\0")) // 512) * 512]


WRAPPINGS = {
    "gzip twice": lambda tar: gzip.compress(gzip.compress(tar)),
    "xz in gzip": lambda tar: gzip.compress(lzma.compress(tar)),
    "gzip in bzip2": lambda tar: bz2.compress(gzip.compress(tar)),
    "no end blocks in gzip": lambda tar: gzip.compress(without_end_blocks(tar)),
    "no end blocks in xz": lambda tar: lzma.compress(without_end_blocks(tar)),
    "zip": lambda _: zipped(package() | {"lamp/v1/é": "x\r\n"}),
    "zip in gzip": lambda _: gzip.compress(zipped(package() | {"lamp/v1/é": "x\n"})),
}


@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_an_archive_as_it_arrives(work, wrapping):
    members = package() | {"lamp/v1/é": "x\n"}
    tar = make_archive(work.directory / "x.tar", members, compression="").read_bytes()
    work.write("x.epk", WRAPPINGS[wrapping](tar))
    assert work.ecosadmin("add", "x.epk", env={"LC_ALL": "C"}).stderr == ""
    files = {k: v for k, v in snapshot(work.repository).items() if v is not None}
    assert files == {k.replace("pkgadd", "ecos"): v.encode() for k, v in members.items()}


def test_a_zip_archive_keeps_modes_and_links_and_obeys_the_same_rules(work):
    def special(name, mode):
        info = zipfile.ZipInfo(name)
        info.external_attr = mode << 16
        return info

    members = package() | {special("lamp/v1/tool", 0o100755): ""}
    work.write("x.epk", zipped(members | {"../x": ""}))
    assert "has `..` in its name" in refused(work, "add", "x.epk")
    work.write("x.epk", zipped(members | {special("lamp/v1/link", 0o120777): "tool"}))
    work.ecosadmin("add", "x.epk")
    assert os.access(work.repository / "lamp/v1/tool", os.X_OK)
    assert os.readlink(work.repository / "lamp/v1/link") == "tool"


def test_gnu_tar_with_a_sparse_file(work):
    for name, text in package().items():
        work.write(f"top/{name}", text)
    with open(work.directory / "top/lamp/v1/image.bin", "wb") as image:
        image.seek(100_000)
        image.write(b"x")
        image.truncate(300_000)
    work.run("tar", "czSf", "x.epk", "-C", "top", ".")
    work.ecosadmin("add", "x.epk")
    assert installed(work, "image") == bytes(100_000) + b"x" + bytes(199_999)


def test_a_hard_link_is_a_copy_that_follows_its_own_name(work):
    add(work, package() | {"lamp/v1/a": "x\r\n", "lamp/v1/b.bin": hard("lamp/v1/a")})
    assert (installed(work, "a"), installed(work, "b")) == (b"x\n", b"x\r\n")


def test_a_link_within_its_version_is_installed(work):
    links = {"lamp/v1/cdl/l": symbolic("../src/lamp.c"), "lamp/v1/cdl/m": hard("lamp/v1/cdl/l")}
    add(work, package() | links)
    assert os.readlink(work.repository / "lamp/v1/cdl/m") == "../src/lamp.c"


def test_permissions_are_kept_but_no_owner_or_set_user_id(work):
    add(work, package() | {"lamp/v1/tool": Member(mode=0o6755, owner=4321)})
    status = (work.repository / "lamp/v1/tool").stat()
    assert status.st_mode & (stat.S_ISUID | stat.S_ISGID | stat.S_IXUSR) == stat.S_IXUSR
    assert status.st_uid == os.geteuid()


def test_one_extra_directory_is_named_as_the_fault(work):
    complaint = refused_archive(work, {f"lamp-1.0/{k}": v for k, v in package().items()})
    assert "everything is wrapped in one extra directory, lamp-1.0" in complaint
    assert "there is no pkgadd.db" in refused_archive(work, {"README": ""})


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ("\ntarget desk {\n alias { Desk }\n", "7: error: missing close-brace in `target desk`"),
        ("target t { alias {T}\n colour red }", "7: error: unknown command `colour`"),
        ("package CYGPKG_X { alias {X}; directory x }", "6: error: the record of CYGPKG_X has no"),
        (package_record("lamp"), "6: error: package CYGPKG_LAMP has a record already, at line 1"),
        ("exec true", "6: error: scripts may not use `exec`"),
    ],
)
def test_a_mistake_in_the_records_installs_nothing(work, records, message):
    assert f"pkgadd.db:{message}" in refused_archive(work, package(records=records))


def test_trusted_scripts_have_all_of_tcl(work):
    add(work, package(records="target [exec echo desk] { alias {D} }"), "--trust-scripts")
    assert "target desk {" in database(work) and "exec" not in database(work)


def test_an_obsolete_template_record_stays_out(work):
    assert "left out" in add(work, package(records="template t { packages {} }")).stderr
    assert database(work) == package_record("lamp")


REFUSALS = {
    "has an absolute name": {"{outside}/x": "x"},
    "has `..` in its name": {"lamp/v1/../../../../outside/x": "x"},
    "has a name over the limit": {"lamp/v1/" + "x/" * 600: "x"},
    "is a device": {"lamp/v1/x": Member(tarfile.CHRTYPE)},
    "a pipe": {"lamp/v1/x": Member(tarfile.FIFOTYPE)},
    "leads out of lamp/v1": {"lamp/v1/x": symbolic("{outside}")},
    "is a link that leads out of lamp/v1": {"lamp/v1/src/x": symbolic("../../v2")},
    "link that leads out of lamp/v1": {"lamp/v1/a": symbolic("."), "lamp/v1/x": symbolic("a/..")},
    "leads out of its directory": {"lamp/current": symbolic("v1")},
    "is a link that leads out, to": {"lamp/v1/x": hard("{outside}/kept")},
    "that the archive lacks": {"lamp/v1/x": hard("lamp/v1/absent")},
    "lies below the link": {"lamp/v1/a": symbolic("{outside}"), "lamp/v1/a/x": "x"},
    "lies below the link a": {"lamp/v1/a": symbolic("src"), "lamp/v1/a/x": "x"},
    "yet members lie below it": {"lamp/v1/a/x": "x", "lamp/v1/a": symbolic("src")},
    "as a directory": {"lamp/v1/a": "x", "lamp/v1/a/x": "x"},
    "the name of a directory": {"lamp/v1/src.bin": "x"},
    "is a link": {"pkgadd.txt": symbolic("{outside}/kept")},
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_dangerous_member_refuses_the_archive(work, message):
    outside = work.write("../outside/kept", "kept\r\n").parent.resolve()
    members = {
        name.format(outside=outside): Member(
            member.kind, target=member.target.format(outside=outside)
        )
        if isinstance(member, Member)
        else member
        for name, member in REFUSALS[message].items()
    }
    complaint = refused_archive(work, package() | members)
    assert message in complaint and list(members)[-1][:200] in complaint
    assert snapshot(outside) == {"kept": b"kept\r\n"}
    assert message in work.ecosadmin("inspect", "x.epk", status=1).stderr


def test_reading_stops_at_the_header_that_passes_the_size_limit(work):
    info = tarfile.TarInfo("lamp/v1/huge")
    info.size = 2**30 + 1
    work.write("x.epk", gzip.compress(info.tobuf()))
    assert "lamp/v1/huge takes the archive past the limit of 1 GiB" in refused(work, "add", "x.epk")


def test_reading_stops_at_the_limit_on_members(work):
    info = tarfile.TarInfo("lamp")
    info.type = tarfile.DIRTYPE
    work.write("x.epk", gzip.compress(info.tobuf() * 1000) * 201)
    assert "limit of 200,000 members" in refused(work, "add", "x.epk")


def test_a_damaged_archive_is_refused(work):
    plain = make_archive(work.directory / "x.tar", package(), compression="").read_bytes()
    stored = gzip.compress(plain, compresslevel=0)
    for content in (
        b"",
        b"<html>Not found</html>" * 100,
        plain[:2048],
        plain[:2565],
        stored[:-4],
        stored.replace(b"int lamp", b"int lump"),
        gzip.compress(stored.replace(b"int lamp", b"int lump")),
        gzip.compress(plain[:2565]),
        lzma.compress(without_end_blocks(plain))[:-12],
        bz2.compress(without_end_blocks(plain))[:-4],
        gzip.compress(gzip.compress(gzip.compress(gzip.compress(stored)))),
        zipped(package()).replace(b"int lamp", b"int lump"),
        zipped(package())[:-30],
    ):
        work.write("x.epk", content)
        assert "x.epk: cannot read the archive" in refused(work, "add", "x.epk")


def test_inspect_lists_the_content_and_needs_no_repository(work):
    members = package(version="v2") | WITH_ORPHAN | {"pkgadd.txt": b"\xa9 Us\r\n", "stray": ""}
    members |= {"templates/t/v1.ect": "", "templates/t/v2.ect": "", "templates/t/ChangeLog": ""}
    make_archive(work.directory / "x.epk", members)
    env = {"ECOS_REPOSITORY": "absent", "TMPDIR": str(work.directory)}
    result = work.ecosadmin("inspect", "x.epk", env=env)
    assert result.stdout.splitlines() == [
        "package CYGPKG_LAMP: v2 v1",
        "target desk: CYGPKG_LAMP CYGPKG_GONE",
        "template t: v2 v1",
        "licence:",
        "    \udca9 Us",
    ]
    assert "stray" in result.stderr and os.listdir(work.directory) == ["x.epk"]
    found = json.loads(work.ecosadmin("inspect", "--json", "x.epk", env=env).stdout)
    assert found["ok"] and found["license"] == "© Us\r\n"
    assert found["packages"][0]["versions"] == ["v2", "v1"]
    assert found["templates"] == [{"name": "t", "versions": ["v2", "v1"]}]
    assert found["messages"][0]["hints"] == ["stray"]


def test_inspect_reports_every_rule_that_is_broken(work):
    members = package(records=package_record("fan")) | {"lamp/v1/x": symbolic(".."), "stray": ""}
    make_archive(work.directory / "x.tgz", members)
    found = json.loads(work.ecosadmin("inspect", "x.tgz", "--json", status=1).stdout)
    assert sorted(each["severity"] for each in found["messages"]) == ["error"] * 2 + ["warning"] * 2


def test_a_forgotten_version_directory_does_not_make_cdl_a_version(work):
    members = {name.replace("/v1", ""): text for name, text in package().items()}
    assert "it needs lamp/VERSION/cdl/lamp.cdl" in refused_archive(work, members)


def test_a_link_that_installing_leaves_dangling_is_named(work):
    links = {"lamp/v1/good": symbolic("image"), "lamp/v1/bad": symbolic("image.bin")}
    result = add(work, package() | {"lamp/v1/image.bin": b"\0"} | links)
    assert result.stderr.endswith("lead to nothing once they are installed:\n  lamp/v1/bad\n")
