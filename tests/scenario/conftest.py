"""Fixtures for tests that run the real programs. CDLKIT_BUILD names the build directory."""

import pytest
from harness import Workspace


@pytest.fixture
def work(tmp_path):
    return Workspace(tmp_path)
