"""Making repositories and packages: init, create, register and pack."""

import os
import random
import tarfile

import pytest
from distributions import package_record, refused, snapshot, target_record
from harness import SOURCE, write


def pack(work, *words):
    """Returns the members of the archive that are not directories, with their bytes."""
    work.ecosadmin("pack", *words, "-o", "out.epk")
    with tarfile.open(work.directory / "out.epk", "r:gz") as archive:
        return {
            member.name: archive.extractfile(member).read() if member.isfile() else member.linkname
            for member in archive
            if not member.isdir()
        }


def install_elsewhere(work):
    work.ecosadmin("init", "--empty", "fresh")
    assert work.ecosadmin("add", "out.epk", "--srcdir", "fresh", "--accept_license").stderr == ""
    return work.directory / "fresh"


def test_init_copies_the_starter_repository(work):
    work.ecosadmin("init", "a/b")
    assert snapshot(work.directory / "a/b") == snapshot(SOURCE / "templates/starter")
    assert "is a repository already" in refused(work, "init", work.repository, "--empty")
    assert "is not empty" in refused(work, "init", "a") and os.listdir(work.directory / "a") == [
        "b"
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("CYGPKG_LAMP other", "exists already"),
        ("fan fan", "such as CYGPKG_LAMP"),
        ("CYGPKG_FAN ../fan", "leads out"),
        ("CYGPKG_FAN /srv/packages/fan", "relative to the repository"),
        ("CYGPKG_FAN lamp", "exists already"),
        ("CYGPKG_FAN lamp/fan", "lies inside that of CYGPKG_LAMP"),
        ("CYGPKG_FAN fan --version ..", "not a name for a version"),
    ],
)
def test_create_refuses(work, words, message):
    work.package("CYGPKG_LAMP")
    assert message in refused(work, "create", *words.split())


def test_a_created_package_may_have_a_digit_after_its_prefix(work):
    work.ecosadmin("create", "CYGPKG_1WIRE", "io/1wire")
    assert work.ecosadmin("check", "--deep").stdout == ""
    assert (work.repository / "io/1wire/current/src/1wire.c").is_file()


def test_register_creates_and_then_updates_the_database(work):
    work.write("mine/lamp/current/lamp.cdl", "")
    work.write("mine/pkgadd.db", package_record("lamp") + target_record("desk"))
    assert (
        work.ecosadmin("register", "mine").stdout
        == "adding package CYGPKG_LAMP\nadding target desk\n"
    )
    assert work.ecosadmin("register", "mine").stdout == ""
    work.write("mine/ecos.db", "# Mine\n" + work.read("mine/ecos.db"))
    records = [package_record("lamp"), target_record("desk", "CYGPKG_LAMP"), package_record("fan")]
    work.write("mine/pkgadd.db", "".join(records))
    assert "CYGPKG_FAN has no version" in work.ecosadmin("register", "mine").stderr
    assert work.read("mine/ecos.db") == "# Mine\n" + "\n".join(records)
    assert (
        "Package CYGPKG_LAMP" in work.ecosconfig(f"--srcdir=mine:{work.repository}", "list").stdout
    )
    assert "not a directory" in refused(work, "register", "absent")
    assert "pkgadd.db" in refused(work, "register", work.repository)


def test_pack_does_what_authors_do_by_hand(work):
    litter = ["CVS/Root", ".git/HEAD", "src/a.o", "src/a.c~", "#a#", "._a", ".a.swp"]
    files = {"plain": b"a\n", "dos": b"a\r\n", "latin": b"\xe9", "zero": b"\0", "a.bin": b"a\n"}
    work.package("CYGPKG_LAMP", "#old", version="v1")
    work.package("CYGPKG_LAMP", "#new", files=files | dict.fromkeys(litter, ""))
    work.package("CYGPKG_FAN")
    work.target("desk", "CYGPKG_FAN", "CYGPKG_LAMP")
    work.target("attic", "CYGPKG_FAN")
    work.template("tiny", "CYGPKG_LAMP", version="v1")
    work.template("tiny", "CYGPKG_FAN current", '-template "CYGPKG_LAMP" {current}')
    work.write("COPYING", "Be kind.\n")
    members = pack(work, "lamp", "--version", "v2", "--template", "tiny", "--license", "COPYING")
    records = members.pop("pkgadd.db").decode()
    assert "package CYGPKG_LAMP" in records and "target desk" in records
    assert "package CYGPKG_FAN" not in records and "attic" not in records
    assert members == {
        "pkgadd.txt": b"Be kind.\n",
        "lamp/v2/cdl/lamp.cdl": b"#new",
        "lamp/v2/plain": b"a\n",
        **{f"lamp/v2/{name}.bin": content for name, content in files.items() if name != "plain"},
        "templates/tiny/v2.ect": b"cdl_configuration tiny {\n    package CYGPKG_FAN current ;\n"
        b'    package -template "CYGPKG_LAMP" v2 ;\n};\n',
    }
    older = pack(work, "lamp", "--from=v1", "--version=v3", "--template=tiny")
    assert older["lamp/v3/cdl/lamp.cdl"] == b"#old"
    assert b"package CYGPKG_LAMP v3 ;" in older["templates/tiny/v3.ect"]


def test_pack_ships_what_the_cdl_names_and_says_what_it_leaves_out(work):
    cdl = """cdl_package CYGPKG_LAMP {
        make_object {
            copy.o : <PACKAGE>/src/blob.o <PACKAGE>/.tables/x
            $(LD) -r $< $(REPOSITORY)/$(PACKAGE)/$(BOARD)_rom.obj -o $@
            sed 's/.*//' $<
        }
    }"""
    kept = ["src/blob.o", "big_rom.obj", ".tables/x", "core/core.c", "src/core.1.c"]
    gone = [".env", ".ssh", "src/.netrc", "src/copy.o", "src/core", "src/core.4711"]
    files = dict.fromkeys([*kept, *gone, ".git/config"], "")
    files[".ssh/id"] = files.pop(".ssh")
    work.package("CYGPKG_LAMP", cdl, files=files)
    names = sorted(f"lamp/v1/{name}" for name in [*kept, "cdl/lamp.cdl"])
    assert sorted(pack(work, "lamp", "--version", "v1")) == [*names, "pkgadd.db"]
    said = work.ecosadmin("pack", "lamp", "--version", "v1", "-o", "out.epk", "-v").stdout
    left_out = [f"leaving out lamp/v1/{name}" for name in gone]
    assert said.splitlines()[:-1] == ["pkgadd.db", *names, *left_out]
    listed = work.ecosadmin("inspect", "out.epk", "-v").stdout
    assert listed.splitlines()[1:] == [f"file {name}" for name in names]


@pytest.mark.parametrize("cdl", ["cdl_package CYGPKG_LAMP {", "cdl_package CYGPKG_LAMP {colour}"])
def test_pack_refuses_cdl_that_cannot_load(work, cdl):
    work.package("CYGPKG_LAMP", cdl)
    errors = refused(work, "pack", "lamp", "--version", "v1", "-o", "out.epk")
    assert "lamp.cdl:1: error" in errors and not (work.directory / "out.epk").exists()


def test_the_same_input_gives_the_same_bytes(work):
    top = work.package("CYGPKG_LAMP", files={"a": "a"})
    output = top / "out.epk"
    work.ecosadmin("pack", "lamp", "--version", "v1", "-o", output)
    first = output.read_bytes()
    os.utime(top / "a", (1, 1))
    (top / "a").chmod(0o600)
    work.ecosadmin("pack", "lamp", "CYGPKG_LAMP", "--version", "v1", "-o", output)
    assert output.read_bytes() == first and first[4:8] == bytes(4)  # gzip's own time stamp


def test_any_files_survive_the_round_trip(work):
    chance = random.Random(7)
    files = {}
    for _ in range(150):
        name = chance.choice(["a", "b c", "\udce9", "é", "x" * 120]) + ".bin" * chance.randrange(3)
        content = bytes(chance.choices(b"a\r\n\0\xff", [9, 1, 3, 0.2, 0.2], k=chance.randrange(9)))
        files[f"d{chance.randrange(9)}/{name}"] = content
    top = work.package("CYGPKG_LAMP", b"# \xa9\r\n", files=files)
    (top / "cdl/lamp.cdl").chmod(0o755)
    pack(work, "lamp", "--version", "v1")
    copy = install_elsewhere(work) / "lamp/v1"
    assert snapshot(copy) == snapshot(top) and os.access(copy / "cdl/lamp.cdl", os.X_OK)


def test_pack_keeps_a_link_only_if_it_can_be_installed(work):
    top = work.package("CYGPKG_LAMP", files={"text": "t", "image": b"\0"})
    shared = work.write("shared/file", "s")
    for name, target in [("a", "text"), ("b", "image"), ("c", shared.parent)]:
        (top / name).symlink_to(target)
    members = pack(work, "lamp", "--version", "v1")
    assert [members[f"lamp/v1/{name}"] for name in ("a", "b.bin", "c/file")] == [
        "text",
        b"\0",
        b"s",
    ]
    install_elsewhere(work)
    (shared.parent / "again").symlink_to(shared.parent)
    assert "circle" in refused(work, "pack", "lamp", "--version", "v1", "-o", "out.epk")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent", "package absent not found"),
        ("lamp --from v9", "has no version v9"),
        ("lamp --template absent", "template absent not found"),
        ("lamp --template loop", "Tcl computes this line"),
        ("lamp --license wide", "wide:1: error: the licence has lines longer than 79"),
        ("lamp --version a/b", "not a name for a version"),
        ("lamp -o absent/out.epk", "cannot write the archive"),
        ("lamp -o .", "must be a regular file"),
        ("fan", "cannot pack a device, a pipe or a socket"),
    ],
)
def test_a_failed_pack_leaves_the_old_archive(work, words, message):
    work.package("CYGPKG_LAMP")
    os.mkfifo(work.package("CYGPKG_FAN") / "pipe")
    write(work.repository / "templates/loop/v1.ect", "foreach p CYGPKG_LAMP { package $p }")
    work.write("wide", "x" * 80)
    work.write("out.epk", "old")
    before = snapshot(work.directory)
    result = work.ecosadmin("pack", "--version", "v1", "-o", "out.epk", *words.split(), status=1)
    assert message in result.stderr and snapshot(work.directory) == before


def test_pack_copies_what_a_link_finds_in_a_folder_that_is_left_out(work):
    top = work.package("CYGPKG_LAMP", files={"src.orig/a.c": "int a;"})
    (top / "a.c").symlink_to("src.orig/a.c")
    assert pack(work, "lamp", "--version", "v1")["lamp/v1/a.c"] == b"int a;"


def test_packages_that_share_a_directory_are_packed_from_one_version(work):
    work.package("CYGPKG_LAMP", version="v1", files={"cdl/twin.cdl": ""})
    work.package("CYGPKG_LAMP", version="v2")
    work.record(package_record("twin", "lamp/"))
    words = ["lamp", "twin", "--version", "v3"]
    assert "both be packed as lamp/v3" in refused(work, "pack", *words, "-o", "out.epk")
    assert "lamp/v3/cdl/twin.cdl" in pack(work, *words, "--from", "v1")
