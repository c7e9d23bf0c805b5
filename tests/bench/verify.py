#!/usr/bin/env python3
"""Times `ecosadmin verify` on a copy of a repository, beside sha256sum on the same files."""

import argparse
import shutil
import tempfile
from pathlib import Path

from measure import Command, Times, median, peak_megabytes, timed


def files_with_receipts(repository: Path) -> list[str]:
    receipts = repository / ".ecosadmin/receipts"
    return [
        f"{receipt.relative_to(receipts).with_suffix('')}/{line.partition('  ')[2]}"
        for receipt in sorted(receipts.rglob("*.receipt"))
        for line in receipt.read_text().partition("\n\n")[2].splitlines()
    ]


def run(program: Path, repository: Path, rounds: int) -> None:
    adoption = timed([program, "--srcdir=.", "adopt"], repository)
    files = files_with_receipts(repository)
    (repository / "list").write_text("\0".join(files))
    size = sum((repository / name).stat().st_size for name in files)
    print(f"{len(files)} files, {size / 1e6:.0f} MB; adopt took {adoption.processor:.2f} s")
    commands: dict[str, Command] = {
        "sha256sum": ["xargs", "-0", "-a", "list", "sha256sum"],
        "ecosadmin verify": [program, "--srcdir=.", "verify"],
    }
    samples: dict[str, list[Times]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            samples[name].append(timed(command, repository))
    theirs, ours = (median(taken).processor for taken in samples.values())
    megabytes = peak_megabytes(commands["ecosadmin verify"], repository)
    print(
        f"  verify needs {ours:.2f} s of processor time and sha256sum {theirs:.2f} s: "
        f"{ours / theirs:.2f} times as much, and {megabytes:.1f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=lambda name: Path(name).resolve())
    parser.add_argument("repository", type=Path)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(options.repository, Path(scratch) / "copy", symlinks=True)
        run(options.program, copy, options.rounds)


if __name__ == "__main__":
    main()
