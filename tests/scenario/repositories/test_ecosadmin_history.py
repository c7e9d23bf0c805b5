"""history and undo, and repositories with directories that cannot be renamed or deleted."""

import json
import os
import random
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from distributions import (
    add,
    make_archive,
    package,
    package_record,
    refused,
    snapshot,
    symbolic,
    target_record,
)
from harness import BUILD, Workspace, write


def state(work):
    """Every byte and mode outside the history."""
    files = snapshot(work.repository, leaving_out=("history",))
    files.pop(".ecosadmin", None)
    return {name: (text, os.lstat(work.repository / name).st_mode) for name, text in files.items()}


def changes(work):
    return json.loads(work.ecosadmin("history", "--json").stdout)["changes"]


def test_undo_brings_back_everything_that_remove_took(work):
    add(work, package(directory="io/lamp", records=target_record("desk", "CYGPKG_LAMP")))
    top = work.repository / "io/lamp/v1"
    edited = write(top / "src/lamp.c", "my fix")
    write(top / ".git/objects/ab", "").chmod(0o444)
    (top / "empty").mkdir(0o500)
    (top / "dangling").symlink_to("nowhere")
    (work.repository / "io").chmod(0o750)
    os.utime(edited, (1, 1))
    before = state(work)
    os.mkfifo(top / "pipe")
    work.ecosadmin("remove", "lamp", "--remove_targets")
    [removal, addition] = changes(work)
    assert (removal["title"], addition["title"]) == ("remove CYGPKG_LAMP", "add CYGPKG_LAMP v1")
    kept = Path(removal["paths"][0]["kept"])
    assert (kept / "src/lamp.c").read_text() == "my fix" and kept.parent.stat().st_mode & 7 == 0
    assert f"remove io/lamp/v1, kept as {kept}\n" in work.ecosadmin("history", "-v").stdout
    planned = work.ecosadmin("undo", "--dry-run").stdout
    assert planned.endswith("would install io/lamp/v1\nwould edit ecos.db\n") and not top.exists()
    assert work.ecosadmin("undo").stdout == "undoing remove CYGPKG_LAMP\n"
    assert (top / "pipe").is_fifo() and edited.stat().st_mtime == 1
    (top / "pipe").unlink()
    assert state(work) == before and changes(work) == [addition]


@pytest.mark.parametrize(
    ("words", "name", "shown"),
    [
        ([], "lamp/v1/src/lamp.c", "lamp/v1/src/lamp.c (changed)"),
        ([], "lamp/v1/.git/HEAD", "lamp/v1/.git (version control)"),
        ([], "templates/t/v1.ect", "templates/t/v1.ect (changed)"),
        ([], "ecos.db", "ecos.db (changed)"),
        (["remove", "lamp"], "lamp/v1/new", "lamp/v1 (added)"),
    ],
)
def test_undo_discards_no_later_edit(work, words, name, shown):
    add(work, package() | {"templates/t/v1.ect": ""})
    work.ecosadmin(*words or ["list"])
    write(work.repository / name, "# mine")
    assert f"later edits:\n  {shown}\n" in refused(work, "undo")


def test_undo_leaves_what_the_change_did_not_make(work):
    (work.repository / "empty").mkdir()
    add(work, package(directory="empty/lamp"))
    add(work, package("fan", directory="io/fan"))
    write(work.repository / "io/NOTES", "mine")
    work.ecosadmin("undo")
    work.ecosadmin("undo")
    left = {"ecos.db": b"", "empty": None, "io": None, "io/NOTES": b"mine"}
    assert snapshot(work.repository, leaving_out=()) == left
    assert "nothing to undo" in refused(work, "undo")


def test_undo_of_the_first_register_removes_the_database(work):
    for name, text in package().items():
        work.write(f"mine/{name}", text)
    before = snapshot(work.directory / "mine")
    work.ecosadmin("register", "mine")
    work.ecosadmin("undo", "--srcdir=mine")
    assert snapshot(work.directory / "mine", leaving_out=()) == before


def test_twenty_changes_are_kept_until_they_are_forgotten(work):
    for number in range(22):
        add(work, package(version=f"v{number}"))
    work.ecosadmin("clean")
    assert [change["number"] for change in changes(work)] == list(range(22, 2, -1))
    assert len(os.listdir(work.repository / ".ecosadmin/history")) == 20
    before = state(work)
    work.ecosadmin("history", "--forget", "--dry-run")
    assert work.ecosadmin("history", "--forget").stdout == "forgetting 20 changes\n"
    assert state(work) == before and os.listdir(work.repository / ".ecosadmin") == ["receipts"]


def test_git_sees_receipts_and_no_history(work):
    def unknown():
        return work.run("git", "ls-files", "-o", "--exclude-standard", cwd=work.repository).stdout

    work.run("git", "init", "-q", work.repository)
    add(work, package() | {"lamp/v1/.gitignore": "!*"})
    assert ".ecosadmin/receipts/lamp/v1.receipt\n" in unknown()
    work.run("git", "init", "-q", work.repository / "lamp/v1")
    work.ecosadmin("remove", "lamp")
    assert unknown() == "ecos.db\n"


@pytest.mark.parametrize("path", ["../work/kept", ".git/config", "{}/kept", "out/kept"])
def test_a_history_cannot_lead_out_of_the_repository(work, path):
    path = path.format(work.write("kept", "").parent)
    (work.repository / "out").symlink_to(work.directory)
    entry = work.repository / ".ecosadmin/history/1"
    write(entry / "0", "planted")
    write(entry / "change", f"cdlkit change 1\ntime 0\ntitle x\nremove 0 {path}-new\n")
    refused(work, "undo")
    assert os.listdir(work.directory) == ["kept"]


def random_distribution(work, chance, name):
    short, version = chance.choice("abc"), chance.choice(["v1", "v2", "current"])
    directory = {"a": "io/x/a", "b": "io/b", "c": "c"}[short]
    board = target_record(chance.choice(["desk", "attic"]), f"CYGPKG_{short.upper()}")
    members = package(short, version, directory, board)
    members["pkgadd.db"] = members["pkgadd.db"].replace(f" {short} }}", f" {short} {name} }}", 1)
    for file in chance.sample(["x", "y/z", "y/w.bin", "q r"], 2):
        members[f"{directory}/{version}/{file}"] = chance.randbytes(4)
    members[f"{directory}/{version}/link"] = symbolic(chance.choice(["src", "cdl"]))
    members[f"templates/{short}/{version}.ect"] = chance.choice(["#1", "#2"])
    return make_archive(work.directory / f"{name}.epk", members)


def random_command(work, chance, step):
    files = [random_distribution(work, chance, f"d{step}{i}") for i in range(chance.randint(1, 2))]
    name = f"CYGPKG_{chance.choice('ABC')}"
    return chance.choice(
        [
            ["add", *files],
            ["add", "--force", *files],
            ["add", "--update", *files],
            ["remove", name, chance.choice(["--remove_targets", "--keep_targets"])],
            ["remove", name, "--version", chance.choice(["v1", "v2"])],
            ["merge", "other", "--keep_ours"],
            ["fork", name, f"--srcdir={work.repository}:other"],
            ["create", f"CYGPKG_N{step}", f"io/n{step}"],
            chance.choice([["adopt"], ["clean"]]),
        ]
    )


@pytest.mark.parametrize("seed", range(5))
def test_random_changes_and_edits_are_all_undone_to_the_same_bytes(work_in_memory, seed):
    work, chance = work_in_memory, random.Random(seed)
    work.ecosadmin("init", "--empty", "other")
    for name in "pqr":
        work.ecosadmin("add", "--force", "--srcdir=other", random_distribution(work, chance, name))
    write(work.repository / "ecos.db", b"# Ours\r\n" + target_record("desk", "GONE").encode())
    start, past = state(work), []
    while sum(edit is None for edit, _ in past) < 15:
        before = state(work)
        files = sorted(work.repository.glob("[a-z]*/**/*.c"))
        if files and chance.random() < 0.25:
            file = chance.choice(files)
            past.append(((file, file.read_bytes()), before))
            file.write_bytes(chance.randbytes(3))
            continue
        count = len(changes(work))
        result = work.ecosadmin(*random_command(work, chance, len(past)), status=None)
        if len(changes(work)) > count:
            assert result.returncode == 0
            past.append((None, before))
        else:
            assert state(work) == before
    for edit, before in reversed(past):
        if edit:
            edit[0].write_bytes(edit[1])
        else:
            work.ecosadmin("undo")
        assert state(work) == before
    assert state(work) == start and not (work.repository / ".ecosadmin").exists()


LAMP = package_record("lamp", "io/lamp")
# As release 0f961a7 left them when it was killed, just before and just after its commit.
OLD_JOURNALS = {
    "undoing": {
        "ecos.db": LAMP,
        "io/fan/v1/fan.cdl": "fan",
        "io/lamp/v1/lamp.cdl": "new",
        ".ecosadmin-stage/new/io/lamp/v1/lamp.cdl": "old",
        ".ecosadmin-stage/pending": LAMP + package_record("fan", "io/fan"),
        ".ecosadmin-stage/journal": b"cdlkit journal 1\nPio/fan\0\0Rio/lamp/v1\0"
        b"9336e78237842886b45a8008b52ef10f3e38acf2e2ad73d1d4250fcd5c2a4053\0",
    },
    "finishing": {
        "io/lamp/v1/lamp.cdl": "old",
        ".ecosadmin-stage/journal": b"cdlkit journal 1\nDio/lamp/v1\0\0",
    },
}


def leave_old_journal(work, side):
    for name, text in OLD_JOURNALS[side].items():
        write(work.repository / name, text)
    (work.repository / ".ecosadmin-stage/old").mkdir()


@pytest.mark.parametrize(("side", "exchanged"), [("undoing", 1), ("undoing", 0), ("finishing", 1)])
def test_a_journal_of_the_first_release_is_recovered(work, side, exchanged):
    leave_old_journal(work, side)
    if not exchanged:
        write(work.repository / "io/lamp/v1/lamp.cdl", "old")
        write(work.repository / ".ecosadmin-stage/new/io/lamp/v1/lamp.cdl", "new")
    assert f"{side} a change that was interrupted" in work.ecosadmin("clean").stderr
    files = {name: text for name, text in snapshot(work.repository).items() if text is not None}
    restored = {"ecos.db": LAMP.encode(), "io/lamp/v1/lamp.cdl": b"old"}
    assert files == (restored if side == "undoing" else {"ecos.db": b""})


def in_container(work, script):
    """Runs a script on the repository as the lower layer of overlayfs. Returns what it then is."""
    layers = Path(tempfile.mkdtemp(dir=work.root))
    for name in ("upper", "scratch", "merged"):
        (layers / name).mkdir()
    options = f"lowerdir={work.repository},upperdir=upper,workdir=scratch,redirect_dir=off"
    mount = f"mount -t overlay overlay -o {options} merged"
    if work.run("unshare", "-m", "sh", "-c", mount, cwd=layers, status=None).returncode:
        pytest.skip("overlayfs cannot be mounted here")
    script = f"{mount}; {script}; cp -a merged result"
    env = {"ECOS_REPOSITORY": str(layers / "merged")}
    assert (
        "cannot" not in work.run("unshare", "-m", "sh", "-ec", script, cwd=layers, env=env).stderr
    )
    return snapshot(layers / "result", leaving_out=())


@pytest.mark.parametrize(
    "command", ["remove lamp", "remove lamp --version v1", "add --force {}", "add --update {}"]
)
def test_a_repository_in_a_container_image(work, command):
    add(work, package(directory="io/lamp") | package(version="v2", directory="io/lamp"))
    newer = package(directory="io/lamp") | {"io/lamp/v1/src/lamp.c": "newer"}
    command = "ecosadmin " + command.format(make_archive(work.directory / "newer.epk", newer))
    before = snapshot(work.repository, leaving_out=())
    assert in_container(work, f"{command}; ecosadmin undo") == before
    changed = in_container(work, command)
    work.run("sh", "-c", command)
    assert changed.keys() == snapshot(work.repository, leaving_out=()).keys()
    assert in_container(work, "ecosadmin undo") == before


def test_an_image_that_the_first_release_jammed_is_freed(work):
    leave_old_journal(work, "finishing")
    assert in_container(work, "ecosadmin clean") == {"ecos.db": b""}


@pytest.fixture
def shared():
    """A repository of the user nobody, who can run `as_nobody`, and a package in it."""
    if os.geteuid() or subprocess.call(["setpriv", "--reuid=65534", "true"]):
        pytest.skip("only root can act as two users")
    with tempfile.TemporaryDirectory() as directory:
        work = Workspace(Path(directory))
        shutil.copy(BUILD / "ecosadmin", work.root)
        add(work, package())
        make_archive(work.directory / "fan.epk", package("fan"))
        work.run("chown", "-R", "65534:65534", work.root)
        yield work


def as_nobody(work, *words):
    user = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    return work.run(*user, work.root / "ecosadmin", *words, env={"ASAN_OPTIONS": "detect_leaks=0"})


def test_files_that_cannot_be_deleted_block_nothing(shared):
    shared.run("chown", "-R", "0", shared.repository / "lamp/v1/src")
    as_nobody(shared, "remove", "lamp")
    assert "cannot delete all" in as_nobody(shared, "history", "--forget").stderr
    assert as_nobody(shared, "add", "fan.epk").stderr == ""
    shared.run("chown", "-R", "0", shared.repository / "fan/v1/src")
    assert "files that cannot be deleted" in as_nobody(shared, "undo").stderr
    assert as_nobody(shared, "add", "fan.epk").stderr == ""


def test_what_root_left_blocks_nothing(shared):
    shutil.rmtree(shared.repository / ".ecosadmin")
    shared.ecosadmin("adopt")
    shared.ecosadmin("remove", "lamp")
    as_nobody(shared, "undo")
    write(shared.repository / ".ecosadmin-stage/journal", b"cdlkit journal 1\nTlamp/v2\0\0")
    write(shared.repository / ".ecosadmin-stage/pending", "")
    write(shared.repository / ".ecosadmin-stage/old/0/precious", "")
    assert "could not be undone" in as_nobody(shared, "add", "fan.epk").stderr
    assert len(list(shared.repository.glob(".ecosadmin-left-*/old/0/precious"))) == 1
    assert as_nobody(shared, "remove", "fan").stderr == ""


def test_a_dry_run_needs_no_write_access(shared):
    shared.run("chmod", "-R", "a-w", shared.repository)
    assert "would install fan/v1" in as_nobody(shared, "add", "fan.epk", "--dry-run").stdout
    assert "would remove lamp/v1" in as_nobody(shared, "undo", "--dry-run").stdout


def test_a_change_reports_in_json(work):
    def effects(*words):
        document = json.loads(work.ecosadmin(*words, "--json", stdin="y\n").stdout)
        assert document["ok"] and document["log"]
        return document["effects"]

    archive = make_archive(work.directory / "x.epk", package() | {"pkgadd.txt": "Be kind."})
    assert effects("add", archive, "--dry-run") == ["install lamp/v1", "edit ecos.db"]
    assert effects("add", archive) == ["install lamp/v1", "edit ecos.db"]
    assert effects("remove", "lamp") == ["remove lamp/v1", "edit ecos.db"]
    assert effects("undo") == ["install lamp/v1", "edit ecos.db"]
