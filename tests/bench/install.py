#!/usr/bin/env python3
"""Times `ecosadmin add` beside tar, on generated distributions of growing size."""

import argparse
import io
import os
import random
import shutil
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import Command, Times, median, peak_megabytes, timed

FILES = 3500
FILES_PER_PACKAGE = 35
FOLDERS = ("src", "include", "tests", "doc")


def source_lines(chance: random.Random, line_end: str) -> list[bytes]:
    """Lines that compress about as well as C does: four to one."""
    words = [f"cyg_{chance.getrandbits(20):x}" for _ in range(300)] + ["if", "(", ");", "="] * 200
    return [
        ("    " + " ".join(chance.choices(words, k=chance.randrange(12))) + line_end).encode()
        for _ in range(5000)
    ]


def members(files: int, line_end: str) -> Iterator[tuple[str, bytes]]:
    chance = random.Random(1)
    lines = source_lines(chance, line_end)
    packages = range(files // FILES_PER_PACKAGE)
    record = "package CYGPKG_P{0} {{ alias {{ p{0} }}; directory io/p{0}; script p.cdl }}\n"
    yield "pkgadd.db", "".join(record.format(number) for number in packages).encode()
    for number in packages:
        yield f"io/p{number}/v1/cdl/p.cdl", b""
        for i in range(1, FILES_PER_PACKAGE):
            folder = FOLDERS[i * len(FOLDERS) // FILES_PER_PACKAGE]
            text = b"".join(chance.choices(lines, k=int(chance.expovariate(1 / 390))))
            yield f"io/p{number}/v1/{folder}/f{i}.c", text


def make_distribution(path: Path, files: int, line_end: str) -> int:
    """Returns the number of bytes in its files."""
    total = 0
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        for name, content in members(files, line_end):
            member = tarfile.TarInfo(name)
            member.size, member.mtime = len(content), 1_000_000_000
            archive.addfile(member, io.BytesIO(content))
            total += len(content)
    return total


def empty_repository(scratch: Path) -> Path:
    """A new one each time: a file system is slower where much has just been deleted."""
    directory = Path(tempfile.mkdtemp(dir=scratch))
    (directory / "ecos.db").touch()
    os.sync()
    return directory


def run(program: Path, archive: Path, rounds: int, scratch: Path) -> None:
    commands: dict[str, Command] = {
        "tar xzf": ["tar", "xzf", archive],
        "tar xzf; sync": ["sh", "-c", 'tar xzf "$0" && sync -f .', archive],
        "ecosadmin add": [program, "--srcdir=.", "add", archive, "--accept_license"],
    }
    samples: dict[str, list[Times]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            samples[name].append(timed(command, empty_repository(scratch)))
    tar, synced, ours = (median(taken) for taken in samples.values())
    for name, times in zip(commands, (tar, synced, ours)):
        print(f"  {name:15} {times.processor:6.2f} s processor {times.elapsed:6.2f} s elapsed")
    megabytes = peak_megabytes(commands["ecosadmin add"], empty_repository(scratch))
    print(
        f"  add needs {ours.processor / tar.processor:.2f} times tar's processor time, "
        f"{ours.elapsed / synced.elapsed:.2f} times the elapsed time of tar and sync, "
        f"and {megabytes:.1f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=lambda name: Path(name).resolve())
    parser.add_argument("--archive", type=Path, help="time this one, not generated ones")
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--crlf", action="store_true", help="give every file CRLF line ends")
    options = parser.parse_args()
    scratch = Path(tempfile.mkdtemp())
    try:
        if options.archive:
            run(options.program, options.archive.resolve(), options.rounds, scratch)
            return
        for scale in options.scales:
            archive = scratch / "bench.epk"
            size = make_distribution(archive, FILES * scale, "\r\n" if options.crlf else "\n")
            packed = archive.stat().st_size
            print(f"{FILES * scale} files, {size / 1e6:.0f} MB, packed {packed / 1e6:.0f} MB")
            run(options.program, archive, options.rounds, scratch)
    finally:
        shutil.rmtree(scratch)


if __name__ == "__main__":
    main()
