"""ecos.lock, git repositories and required packages. `tree` holds packages to the lock too."""

import json
import shutil

import pytest
from distributions import make_archive
from harness import SOURCE, write
from vendors import Vendor, release

PLUG = "cdl_package CYGPKG_PLUG { cdl_option PLUG_AMPS { flavor data; default_value %d } }"


def git(work, *words, cwd=None, status=0):
    settings = [
        "-c",
        "user.name=T",
        "-c",
        "user.email=t@example.org",
        "-c",
        "init.defaultBranch=main",
    ]
    return work.run("git", *settings, *words, cwd=cwd, status=status, env={"HOME": str(work.root)})


def commit(work, directory):
    git(work, "init", "-q", cwd=directory)
    git(work, "add", "-A", cwd=directory)
    git(work, "commit", "-qm", "Change", cwd=directory)


@pytest.fixture
def plug(work):
    work.package("CYGPKG_PLUG", PLUG % 3, "v1")
    work.package("CYGPKG_FUSE", "cdl_package CYGPKG_FUSE { cdl_option FUSE_FAST {} }")
    work.package("CYGPKG_GRIP", "cdl_package CYGPKG_GRIP { cdl_option GRIP_SOFT {} }")
    work.target("desk")
    work.template("default", "CYGPKG_PLUG")
    work.write("ecos.project", "target desk\n")
    return work


def locked(work):
    return [
        line.split()[1:3]
        for line in work.read("ecos.lock").splitlines()
        if line.startswith("package")
    ]


def test_a_changed_package_stops_the_build_until_it_is_accepted(plug):
    assert "does not exist" in plug.ecosconfig("tree", "--locked", status=1).stderr
    plug.ecosconfig("tree")
    plug.package("CYGPKG_PLUG", PLUG % 5, "v1")
    errors = plug.ecosconfig("tree", status=1).stderr
    assert "CYGPKG_PLUG v1 have changed" in errors and "ecosconfig update CYGPKG_PLUG" in errors
    before = plug.read("ecos.lock")
    assert "PLUG_AMPS: 3 -> 5" in plug.ecosconfig("-n", "update").stdout
    assert plug.read("ecos.lock") == before
    assert "PLUG_AMPS: 3 -> 5" in plug.ecosconfig("update", "plug").stdout
    plug.ecosconfig("tree", "--locked")
    assert "no package nothing" in plug.ecosconfig("update", "nothing", status=1).stderr


def test_a_newer_version_waits_for_update(plug):
    plug.ecosconfig("tree")
    plug.package("CYGPKG_PLUG", PLUG % 5, "v2")
    plug.ecosconfig("tree", "--locked")
    assert plug.ecosconfig("get", "PLUG_AMPS").stdout == "3\n"
    found = json.loads(plug.ecosconfig("update", "--json").stdout)
    assert [(pin["before"]["version"], pin["after"]["version"]) for pin in found["locked"]] == [
        ("v1", "v2")
    ]
    assert found["values"] == [
        {"variant": "default", "name": "PLUG_AMPS", "before": "3", "after": "5"}
    ]
    shutil.rmtree(plug.repository / "plug/v2")
    assert "locked at v2" in plug.ecosconfig("tree", status=1).stderr


def test_the_lock_covers_every_variant_and_only_what_lies_outside(plug):
    plug.package("CYGPKG_PLUG", PLUG % 5, "v2")
    shutil.copytree(plug.repository, plug.directory / "ours")
    shutil.copytree(plug.repository, plug.root / "fork")
    write(plug.root / "fork/plug/v2/README", "differs")
    plug.write(
        "ecos.project",
        """
        target desk
        variant new {}
        variant old { version v1 plug; add fuse }
        variant own { repository ours; add grip }
        variant fork { repository ../fork }
        """,
    )
    plug.ecosconfig("tree")
    assert locked(plug) == [
        ["CYGPKG_FUSE", "current"],
        *(["CYGPKG_PLUG", version] for version in ("v1", "v2", "v2")),
    ]
    for variant in ("new", "old", "own", "fork"):
        plug.ecosconfig("tree", "--locked", "--variant", variant)
    plug.ecosconfig("add", "grip")
    assert "lacks CYGPKG_GRIP" in plug.ecosconfig("tree", "--locked", status=1).stderr


@pytest.mark.parametrize("revision", ["", "-revision main", "-revision v1"])
def test_a_git_repository_stays_at_its_commit_until_update(plug, revision):
    commit(plug, plug.repository)
    git(plug, "tag", "v1", cwd=plug.repository)
    plug.write("ecos.project", f"repository -git ../repository {revision}\ntarget desk\n")
    assert "ecosconfig fetch" in plug.ecosconfig("check", status=1).stderr
    assert "pins no commit" in plug.ecosconfig("fetch", "--locked", status=1).stderr
    plug.ecosconfig("fetch")
    plug.package("CYGPKG_PLUG", PLUG % 5, "v1")
    commit(plug, plug.repository)
    shutil.rmtree(plug.directory / ".ecos")
    plug.ecosconfig("fetch", "--locked", env={"GIT_DIR": "/nonexistent"})
    assert plug.ecosconfig("get", "PLUG_AMPS").stdout == "3\n"
    assert ("PLUG_AMPS: 3 -> 5" in plug.ecosconfig("update", "plug").stdout) == (
        "v1" not in revision
    )


@pytest.mark.parametrize("name", ["README", "new.c"])
def test_edits_of_a_checkout_are_never_locked(plug, name):
    """git takes the CRLF of dos.txt for a change, since the attribute came later."""
    write(plug.repository / "plug/v1/README", "old\n")
    (plug.repository / "plug/v1/dos.txt").write_bytes(b"a\r\n")
    commit(plug, plug.repository)
    write(plug.repository / ".gitattributes", "*.txt text\n")
    git(plug, "add", ".gitattributes", cwd=plug.repository)
    git(plug, "commit", "-qm", "Normalise", cwd=plug.repository)
    plug.write("ecos.project", "repository -git ../repository\ntarget desk\n")
    plug.ecosconfig("fetch")
    lock = plug.read("ecos.lock")
    (package,) = plug.directory.glob(".ecos/git/*/plug/v1")
    for harmless in ("README", "README~", "dos.txt"):
        (package / harmless).touch()
    (plug.directory / "ecos.lock").unlink()
    plug.ecosconfig("fetch")
    write(package / name, "edited\n")
    for command in ("tree", "update"):
        assert "`patch CYGPKG_PLUG FILE`" in plug.ecosconfig(command, status=1).stderr
    assert (plug.read("ecos.lock"), (package / name).read_text()) == (lock, "edited\n")


def test_a_login_in_a_url_stays_out_of_the_lock(plug):
    """git is told to read the local folder in place of the URL."""
    commit(plug, plug.repository)
    plug.write("ecos.project", "repository -git https://$env(TOKEN)@git.invalid/r\ntarget desk\n")
    plug.env |= {
        "TOKEN": "me:secret",
        "GIT_ALLOW_PROTOCOL": "file",
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{plug.repository}.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://me:secret@git.invalid/r",
    }
    assert "secret" not in plug.ecosconfig("update").stdout + plug.read("ecos.lock")
    plug.ecosconfig("check", env={"TOKEN": "another"})


def test_what_git_cannot_find_gives_the_line(plug):
    commit(plug, plug.repository)
    for line, message in [
        ("../nowhere", "cannot fetch"),
        ("../repository -revision x", "no revision x"),
    ]:
        plug.write("ecos.project", f"target desk\nrepository -git {line}\n")
        errors = plug.ecosconfig("fetch", status=1).stderr
        assert "ecos.project:2: error" in errors and message in errors


def test_two_branches_merge_with_one_conflict_at_most(plug):
    (plug.directory / "ecos.project").unlink()
    plug.ecosconfig("init", "desk")
    plug.ecosconfig("fetch")
    commit(plug, plug.directory)
    for package, option in [("fuse", "FUSE_FAST"), ("grip", "GRIP_SOFT")]:
        git(plug, "checkout", "-qb", package, "main")
        plug.ecosconfig("add", package)
        plug.ecosconfig("set", f"{option}=1")
        plug.ecosconfig("fetch")
        commit(plug, plug.directory)
    git(plug, "merge", "fuse", status=None)
    assert (plug.read("ecos.project") + plug.read("ecos.lock")).count("<<<<<<<") <= 1
    both_sides = [
        line for line in plug.read("ecos.project").splitlines(True) if line[0] not in "<=>"
    ]
    plug.write("ecos.project", "".join(both_sides))
    plug.ecosconfig("fetch", "--locked")
    assert plug.ecosconfig("get", "FUSE_FAST", "GRIP_SOFT").stdout == "1\n1\n"


@pytest.mark.parametrize("call", ["write", "fsync", "rename"])
@pytest.mark.parametrize(
    "command, name", [(["add", "grip"], "ecos.project"), (["fetch"], "ecos.lock")]
)
def test_a_kill_leaves_the_file_whole(plug, call, command, name):
    plug.ecosconfig("fetch")
    plug.ecosconfig("add", "fuse")
    before = plug.read(name)
    strace = ["strace", "-o", "/dev/null", f"--inject=/^{call}:signal=KILL"]
    assert plug.run(*strace, "ecosconfig", *command, status=None).returncode != 0
    assert plug.read(name) == before
    plug.ecosconfig(*command)
    assert plug.read(name) != before


def offer_lamp(vendor, version, watts):
    option = f"cdl_option LAMP_WATTS {{ flavor data; default_value {watts} }}"
    members = release("lamp", version, cdl=f"requires CYGPKG_WICK\ncompile lamp.c\n{option}")
    source = "#include <pkgconf/lamp.h>\nint lamp_watts(void) { return LAMP_WATTS; }\n"
    make_archive(
        vendor.folder / f"lamp-{version}.epk", members | {f"lamp/{version}/src/lamp.c": source}
    )


def test_a_clone_builds_the_same_image_from_git_and_an_index(work):
    shutil.copytree(SOURCE / "templates/starter", work.root / "ecos/packages")
    commit(work, work.root / "ecos")
    vendor = Vendor(work)
    vendor.offer("wick", "v1_0")
    offer_lamp(vendor, "v2_0", 40)
    vendor.publish()
    del work.env["ECOS_REPOSITORY"]
    work.write(
        "ecos.project",
        f"""
        repository -git file://{work.root}/ecos -revision main -directory packages
        index file://{vendor.folder} -key {vendor.public_key.read_text().split()[-1]}
        require CYGPKG_LAMP v2*
        target mps2
        template minimal
        program app {{ sources main.c; formats bin }}
        """,
    )
    work.write(".gitignore", "/build/\n/.clangd\n")
    work.write(
        "main.c", "int lamp_watts(void);\nint main(void) { return __FILE__[lamp_watts() % 8]; }\n"
    )
    work.ecosconfig("build")
    commit(work, work.directory)

    offer_lamp(vendor, "v2_1", 60)
    offer_lamp(vendor, "v3_0", 100)
    vendor.offer("wick", "v1_1")
    vendor.publish()
    clone = work.root / "a clone" / "elsewhere"
    git(work, "clone", "-q", work.directory, clone)
    work.ecosconfig("build", "--locked", "--no-cache", cwd=clone)
    for image in ("build/default/app.bin", "build/default/app.elf"):
        assert (clone / image).read_bytes() == (work.directory / image).read_bytes()
    assert git(work, "status", "--porcelain", cwd=clone).stdout == ""

    with open(clone / ".ecos/packages/lamp/v2_0/src/lamp.c", "a") as source:
        source.write("/* changed */\n")
    assert "CYGPKG_LAMP have been edited" in work.ecosconfig("build", cwd=clone, status=1).stderr
    report = work.ecosconfig("update", cwd=clone).stdout
    assert "v2_1" in report and "v1_1" in report and "LAMP_WATTS: 40 -> 60" in report
    work.ecosconfig("tree", "--locked", cwd=clone)
