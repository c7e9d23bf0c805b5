"""A kill or a full disk at every call of install and upgrade that changes the repository."""

import re

import pytest
from distributions import make_archive, package_record, snapshot
from test_ecosadmin_crash import Change, changing_calls
from vendors import Vendor


@pytest.fixture
def work(work_in_memory):
    return work_in_memory


def open_shop(work, short):
    """One small distribution will do: the test of `add` covers several in one transaction."""
    vendor = Vendor(work)
    members = {"pkgadd.db": package_record(short, f"io/{short}"), f"io/{short}/v2/{short}.cdl": ""}
    make_archive(vendor.folder / "x.epk", members)
    vendor.open_shop()


def prepare_install(work):
    open_shop(work, "fan")
    return ["install", "fan"]


def prepare_upgrade(work):
    open_shop(work, "lamp")
    return ["upgrade"]


def is_fetching(call):
    return re.search(r"/(indexes|downloads)|\.epk", call)


def check_can_be_finished(change, finished):
    """Half a download must not be in the way."""
    change.work.ecosadmin(*change.words)
    assert snapshot(change.work.repository) == finished


@pytest.mark.parametrize("prepare", [prepare_install, prepare_upgrade])
def test_a_kill_at_any_call_leaves_the_repository_as_before_or_as_after(work, prepare):
    change = Change(work, prepare)
    finished = snapshot(work.repository)
    outcomes = []
    for call in change.crashes():
        change.check_readable()
        outcomes.append(change.recover())
        if is_fetching(call):
            check_can_be_finished(change, finished)
    assert len(outcomes) > 20 and set(outcomes) == {False, True}


def test_a_full_disk_while_fetching(work):
    """The calls after that are those of `add`, whose own test fills the disk at each."""
    change = Change(work, prepare_install)
    # The other calls keep only their names, so that they are counted and not chosen.
    fetching = [call if is_fetching(call) else call.partition("(")[0] for call in change.calls]
    outcomes = []
    for name, number in changing_calls(work, fetching):
        result, _ = change.run(f"{name}:error=ENOSPC:when={number}")
        outcomes.append(change.recover())
        assert result.returncode == (0 if outcomes[-1] else 1), (name, number, result.stderr)
        assert outcomes[-1] or "No space left" in result.stderr, (name, number, result.stderr)
    assert set(outcomes) == {False, True}
