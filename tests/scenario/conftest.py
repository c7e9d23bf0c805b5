"""Fixtures for tests that run the real programs. CDLKIT_BUILD names the build directory."""

import pytest
from firmware import Firmware
from harness import Workspace


@pytest.fixture
def work(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture
def board(work):
    return Firmware(work)


@pytest.fixture(params=["make", "ninja"])
def either(work, request):
    """The board, once with each build tool."""
    return Firmware(work, request.param)
