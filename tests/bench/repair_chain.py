#!/usr/bin/env python3
"""Times `repair` on chains of packages in which each requires the next."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from measure import median, timed

LENGTHS = (10, 20, 100, 200)
ROUNDS = 9


def make_chain(top: Path, length: int) -> None:
    records = ['target board { alias { "A board" } ; packages {} }']
    for number in range(length + 1):
        name = f"CYGPKG_P{number}"
        records.append(f"package {name} {{ alias p{number}; directory p{number}; script p.cdl }}")
        body = f"requires CYGPKG_P{number + 1}" if number < length else ""
        (top / f"p{number}/v1").mkdir(parents=True)
        (top / f"p{number}/v1/p.cdl").write_text(f"cdl_package {name} {{ {body} }}\n")
    (top / "ecos.db").write_text("\n".join(records))
    (top / "ecos.ecc").write_text("cdl_configuration eCos { hardware board; package CYGPKG_P0 v1 }")


def seconds_for(program: Path, length: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        make_chain(top, length)
        command = [str(program), f"--srcdir={top}", "repair"]
        found = json.loads(subprocess.check_output([*command, "--json"], cwd=top))
        assert len(found["proposals"][0]["steps"]) == length
        return median([timed(command, top) for _ in range(ROUNDS)]).processor


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the ecosconfig to measure")
    program = parser.parse_args().program.resolve()
    times = [seconds_for(program, length) for length in LENGTHS]
    for length, seconds in zip(LENGTHS, times, strict=True):
        print(f"{length:4} packages: {seconds * 1000:6.1f} ms, {seconds / times[0]:5.1f} times")


if __name__ == "__main__":
    main()
