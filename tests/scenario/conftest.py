"""Fixtures for tests that run the real programs. CDLKIT_BUILD names the build directory."""

import os
import tempfile
from pathlib import Path

import pytest
from firmware import Firmware
from harness import Workspace


@pytest.fixture
def work(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture
def work_in_memory(tmp_path):
    """Where that is possible. For tests that would wait for the disk thousands of times."""
    parent = "/dev/shm" if os.access("/dev/shm", os.W_OK) else tmp_path
    with tempfile.TemporaryDirectory(dir=parent) as directory:
        yield Workspace(Path(directory).resolve())


@pytest.fixture
def board(work):
    return Firmware(work)


@pytest.fixture(params=["make", "ninja"])
def either(work, request):
    """The board, once with each build tool."""
    return Firmware(work, request.param)
