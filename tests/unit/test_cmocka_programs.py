"""Runs each cmocka program, so that one report covers every kind of test."""

import subprocess

import pytest
from harness import BUILD, SOURCE

NAMES = sorted(path.stem for path in (SOURCE / "tests/unit").glob("*_test.c"))


@pytest.mark.parametrize("name", NAMES)
def test_program(name, tmp_path):
    program = BUILD / "tests/unit" / name
    assert program.exists(), "not built: install cmocka, list it in tests/local.am, use make check"
    assert subprocess.run([program], cwd=tmp_path, timeout=120, check=False).returncode == 0
