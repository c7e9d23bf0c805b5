"""Kills, full disks and rival writers. strace injects the faults; the program has no hook."""

import fcntl
import os
import pty
import re
import select
import shutil
import signal
import subprocess
import time
from collections import Counter

import pytest
from distributions import (
    add,
    database,
    make_archive,
    package,
    package_record,
    snapshot,
    target_record,
)
from harness import BUILD, write

CHANGING_CALLS = (
    "?open,openat,?creat,write,pwrite64,ftruncate,?mkdir,mkdirat,?rename,?renameat,renameat2,"
    "?unlink,unlinkat,?rmdir,?symlink,symlinkat,?link,linkat,?chmod,fchmod,fchmodat,fchown,?lchown,fchownat,"
    "fsync,fdatasync,syncfs"
)
# LeakSanitizer does not work under a tracer.
TRACED = {"ASAN_OPTIONS": "detect_leaks=0"}


@pytest.fixture
def work(work_in_memory):
    return work_in_memory


def trace(work, words, *injections):
    """Runs ecosadmin under strace. Returns the result and the calls, one a line."""
    log = work.root / "trace"
    options = [f"--inject={injection}" for injection in injections]
    if not any("signal=" in injection for injection in injections):
        options += ["-f", "--seccomp-bpf"]  # much quicker, but it cannot inject a signal
    result = work.run(
        *["strace", "-qqy", "-o", log, f"--trace={CHANGING_CALLS}", *options],
        *[BUILD / "ecosadmin", *words],
        status=None,
        env=TRACED,
    )
    calls = re.findall(r"^(\d*) *(\w+\(.*)", log.read_text(), re.MULTILINE)
    return result, [call for process, call in calls if process == calls[0][0]]


def step_through(work, words):
    """Runs ecosadmin to its end. Yields each call, while the program is stopped just after it."""
    reading, writing = os.pipe()
    options = [f"--trace={CHANGING_CALLS}", f"--inject={CHANGING_CALLS}:signal=STOP"]
    process = subprocess.Popen(
        ["strace", "-fqqy", f"--output=/dev/fd/{writing}", *options, BUILD / "ecosadmin", *words],
        cwd=work.directory,
        env=work.env | TRACED,
        stdin=subprocess.DEVNULL,
        pass_fds=[writing],
    )
    os.close(writing)
    with open(reading) as log:
        for line in log:
            number, event = line.split(maxsplit=1)
            if not event.startswith("---"):
                call = event
            elif "stopped by SIGSTOP" in event:
                yield call
                os.kill(int(number), signal.SIGCONT)
    assert process.wait() == 0


def may_change(work, call):
    return str(work.repository) in call and (not call.startswith("open") or "O_CREAT" in call)


def changing_calls(work, calls):
    """The name of each call that changes the repository, and its number among those so named."""
    counts = Counter()
    for line in calls:
        name = line.partition("(")[0]
        counts[name] += 1
        if may_change(work, line):
            yield name, counts[name]


def two_files(short, version, text="1"):
    top = f"io/{short}/{version}"
    return {f"{top}/{short}.cdl": text, f"{top}/{short}.c": f"{text}\r\n"}


def lamp(version, text="1"):
    return {"pkgadd.db": package_record("lamp", "io/lamp")} | two_files("lamp", version, text)


def prepare_add(work):
    fan = two_files("fan", "v1") | {"templates/t/v1.ect": ""}
    fan["pkgadd.db"] = package_record("fan", "io/fan") + target_record("desk", "CYGPKG_FAN")
    archives = {"a.epk": lamp("v2"), "b.epk": fan}
    return ["add", *(make_archive(work.directory / name, archives[name]) for name in archives)]


def prepare_upgrade(work):
    members = lamp("v1", "2") | {"io/lamp/v1/new.bin": ""}
    return ["add", "--force", make_archive(work.directory / "x.epk", members)]


def prepare_remove(work):
    add(work, lamp("v2"))
    return ["remove", "lamp"]


def prepare_remove_version(work):
    return [*prepare_remove(work), "--version", "v1"]


def prepare_merge(work):
    files = two_files("lamp", "v2") | two_files("fan", "v1") | {"NEWS": ""}
    files["ecos.db"] = package_record("lamp", "io/lamp") + package_record("fan", "io/fan")
    for name, text in files.items():
        work.write(f"other/{name}", text)
    return ["merge", "other"]


def prepare_update(work):
    members = {"pkgadd.db": package_record("lamp", "io/lamp"), "io/lamp/v1/lamp.c": "2"}
    return ["add", "--update", make_archive(work.directory / "x.epk", members)]


def undoing(prepare):
    def prepare_undo(work):
        work.ecosadmin(*prepare(work))
        return ["undo"]

    prepare_undo.__name__ = prepare.__name__.replace("prepare", "undo")
    return prepare_undo


def everything(top):
    """The files, receipts and history too, less the times in that."""
    files = snapshot(top, leaving_out=("indexes", "downloads"))  # which `install` keeps aside
    return {name: text and re.sub(rb"\ntime .*", b"", text) for name, text in files.items()}


class Change:
    """A command, with the repository as it is before and after."""

    def __init__(self, work, prepare):
        work.record("# A comment\n" + target_record("desk", "CYGPKG_LAMP"))
        add(work, lamp("v1"))
        self.work, self.words = work, prepare(work)
        self.before = everything(work.repository)
        self.save()
        result, self.calls = trace(work, self.words)
        assert result.returncode == 0, result.stderr
        self.after = everything(work.repository)
        assert self.after != self.before

    def save(self):
        shutil.rmtree(self.work.root / "saved", ignore_errors=True)
        shutil.copytree(self.work.repository, self.work.root / "saved")

    def restore(self):
        shutil.rmtree(self.work.repository)
        shutil.copytree(self.work.root / "saved", self.work.repository, copy_function=shutil.copy)

    def run(self, *injections, words=None):
        self.restore()
        return trace(self.work, words or self.words, *injections)

    def crashes(self, words=None):
        """Makes the repository, in turn, what a kill after each call leaves. Yields that call.

        A process that is stopped has the same files as one that is killed there, so one run
        that stops after every call gives them all.
        """
        self.restore()
        copies = {}
        for call in step_through(self.work, words or self.words):
            if may_change(self.work, call) and not re.search(r"^\w*sync|= -1 E", call):
                copy = self.work.root / f"crash{len(copies)}"
                copies[shutil.copytree(self.work.repository, copy, copy_function=shutil.copy)] = (
                    call
                )
        for copy, call in copies.items():
            shutil.rmtree(self.work.repository)
            copy.rename(self.work.repository)
            yield call

    def check_readable(self):
        now = everything(self.work.repository)
        assert now["ecos.db"] in (self.before["ecos.db"], self.after["ecos.db"])
        for name in now:
            if re.fullmatch(r"io/\w+/\w+", name):
                assert below(now, name) in (below(self.before, name), below(self.after, name))
        for short in re.findall(r"directory io/(\w+)", database(self.work)):
            assert below(now, f"io/{short}"), f"{short} has a record and no files"

    def recover(self):
        """Runs the next command. Returns whether the repository is then as after."""
        if any(self.work.repository.glob(".ecosadmin-*")):
            self.work.ecosadmin("clean", env=TRACED)
        now = everything(self.work.repository)
        assert now in (self.before, self.after)
        return now == self.after


def below(files, directory):
    return {name: content for name, content in files.items() if name.startswith(f"{directory}/")}


CHANGES = [prepare_add, prepare_upgrade, prepare_remove, prepare_remove_version, prepare_merge]
CHANGES += [prepare_update, undoing(prepare_remove)]


@pytest.mark.parametrize("prepare", [*CHANGES, undoing(prepare_add), undoing(prepare_upgrade)])
def test_a_kill_at_any_call_leaves_the_repository_as_before_or_as_after(work, prepare):
    change = Change(work, prepare)
    outcomes = []
    for _ in change.crashes():
        change.check_readable()
        outcomes.append(change.recover())
    assert len(outcomes) > 20 and set(outcomes) == {False, True}


@pytest.mark.parametrize("prepare", CHANGES)
def test_a_full_disk_at_any_call_leaves_the_repository_as_before_or_as_after(work, prepare):
    change = Change(work, prepare)
    outcomes = []
    for name, number in changing_calls(work, change.calls):
        result, calls = change.run(f"{name}:error=ENOSPC:when={number}")
        change.check_readable()
        outcomes.append(change.recover())
        assert any("INJECTED" in line for line in calls)
        assert result.returncode == (0 if outcomes[-1] else 1), (name, number, result.stderr)
        assert outcomes[-1] or "No space left" in result.stderr, (name, number, result.stderr)
    assert len(outcomes) > 20 and set(outcomes) == {False, True}


def test_a_kill_during_recovery_is_recovered_from_too(work):
    change = Change(work, prepare_upgrade)
    commit = next(i for i, line in enumerate(change.calls) if re.match(r"unlink.*pending", line))
    name, number = list(changing_calls(work, change.calls[: commit + 1]))[-1]
    change.run(f"{name}:signal=KILL:when={number}")
    listed = work.ecosadmin("list")
    assert listed.stdout == "CYGPKG_LAMP: v1\n" and "a change was interrupted" in listed.stderr
    change.save()
    result, _ = change.run(words=["clean"])
    assert "undoing a change that was interrupted" in result.stderr
    for _ in change.crashes(["clean"]):
        change.check_readable()
        assert not change.recover()


def test_an_edit_made_after_a_kill_survives_the_recovery(work):
    change = Change(work, prepare_upgrade)
    commit = next(i for i, line in enumerate(change.calls) if re.match(r"unlink.*pending", line))
    name, number = list(changing_calls(work, change.calls[: commit + 1]))[-1]
    change.run(f"{name}:signal=KILL:when={number}")
    write(work.repository / "io/lamp/v1/lamp.c", "my fix")
    assert "were edited since" in work.ecosadmin("clean").stderr
    [saved] = work.repository.glob(".ecosadmin-left-*/new/io/lamp/v1/lamp.c")
    assert saved.read_text() == "my fix"
    assert below(snapshot(work.repository), "io") == below(change.before, "io")


def test_a_file_system_that_cannot_exchange_names(work):
    change = Change(work, prepare_upgrade)
    exchange = next(i for i, line in enumerate(change.calls) if "RENAME_EXCHANGE" in line)
    number = list(changing_calls(work, change.calls[: exchange + 1]))[-1][1]
    unable = f"renameat2:error=EINVAL:when={number}"
    result, calls = change.run(unable)
    assert result.returncode == 0 and everything(work.repository) == change.after
    for name, number in changing_calls(work, calls):
        if name in ("rename", "renameat", "fsync"):
            change.run(unable, f"{name}:signal=KILL:when={number}")
            change.recover()


def prepare_large_add(work):
    members = package("fan", directory="io/fan") | {f"io/fan/v1/{i}": "" for i in range(40)}
    return ["add", make_archive(work.directory / "x.epk", members)]


@pytest.mark.parametrize(
    ("prepare", "data"), [(prepare_add, r"fsync.*io/fan/v1/fan\.c"), (prepare_large_add, "syncfs")]
)
def test_data_is_synced_before_the_step_that_commits_it(work, prepare, data):
    calls = iter(Change(work, prepare).calls)
    for step in [
        r"fsync.*/pending",
        data,
        r"fsync.*journal",
        r"rename.*/journal\"",
        r"fsync.*-stage>",
        r"rename.*repository/io/fan\"",
        r"fsync.*repository/io>",
        r"rename.*/pending\".*/ecos\.db",
        r"fsync.*repository>",
        r"unlink.*/journal",
    ]:
        assert any(re.match(step, line) for line in calls), step


def test_a_journal_cannot_lead_out_of_the_repository(work):
    kept = work.write("kept", "")
    write(work.repository / ".ecosadmin-stage/journal", b"cdlkit journal 1\nD../work/kept\0\0")
    assert "the journal is damaged" in work.ecosadmin("clean", status=1).stderr and kept.exists()


def start(work, *words, **streams):
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE) | streams
    return subprocess.Popen([BUILD / "ecosadmin", *words], env=work.env, text=True, **streams)


def test_twelve_adds_at_once_all_land(work):
    names = [f"p{i}" for i in range(12)]
    archives = [make_archive(work.directory / f"{name}.epk", package(name)) for name in names]
    for _ in range(5):
        shutil.rmtree(work.repository)
        write(work.repository / "ecos.db", "")
        for process in [start(work, "add", archive) for archive in archives]:
            complaint = process.communicate()[1]
            assert process.returncode == 0, complaint
        assert sorted(re.findall(r"directory (\w+)", database(work))) == sorted(names)
        assert set(os.listdir(work.repository)) == {*names, "ecos.db", ".ecosadmin"}


def test_a_second_writer_waits_and_says_so_while_readers_go_on(work):
    with open(work.repository / ".ecosadmin-lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        process = start(work, "add", make_archive(work.directory / "x.epk", package()))
        assert "waiting for another command" in process.stderr.readline()
        assert work.ecosadmin("list").stdout == ""
    process.communicate()
    assert process.returncode == 0 and database(work) == package_record("lamp")


def test_an_interrupted_command_tidies_up(work):
    archive = make_archive(work.directory / "x.epk", package() | {"pkgadd.txt": "Be kind."})
    process = start(work, "add", archive)
    assert process.stdout.readline() == "Be kind.\n"
    process.terminate()
    process.communicate("y\n")
    assert process.returncode == -signal.SIGTERM and snapshot(work.repository) == {"ecos.db": b""}


def test_slow_work_shows_progress_on_a_terminal(work):
    content = make_archive(work.directory / "x.epk", package()).read_bytes()
    os.mkfifo(work.directory / "slow.epk")
    ours, theirs = pty.openpty()
    process = start(work, "add", work.directory / "slow.epk", stderr=theirs)
    with open(work.directory / "slow.epk", "wb") as pipe:
        time.sleep(1.1)
        pipe.write(content)
    process.communicate()
    # A terminal passes text on some time after it is written, so wait for the last of it.
    shown, last = b"", b"\rcommitting\x1b[K\r\x1b[K"
    while not shown.endswith(last) and select.select([ours], [], [], 30)[0]:
        shown += os.read(ours, 4096)
    os.close(theirs)
    os.close(ours)
    assert shown.startswith(b"\rreading") and shown.endswith(last)
