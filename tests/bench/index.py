#!/usr/bin/env python3
"""Times `ecosadmin search` and `install --dry-run` on generated indexes of growing size."""

import argparse
import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

from measure import Command, median, peak_megabytes, timed

VERSIONS = 4
CHAIN = 10  # each package needs the one before it, in chains of this length

RECORD = """package CYGPKG_P{0} {{
    alias {{ "Driver number {0}" p{0} }}; directory io/p{0}; script p.cdl
    description "Drives device number {0}, by interrupts or by polling."
}}"""


def make_distribution(path: Path, number: int, version: str) -> None:
    need = f"requires CYGPKG_P{number - 1}" if number % CHAIN else ""
    members = {
        "pkgadd.db": RECORD.format(number),
        f"io/p{number}/{version}/p.cdl": f"cdl_package CYGPKG_P{number} {{ {need} }}\n",
    }
    with tarfile.open(path, "w:gz") as archive:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))


def measure(program: Path, count: int, rounds: int, top: Path) -> dict[str, float]:
    """Prints the figures for one size, and returns the processor times."""
    (top / "shop").mkdir()
    (top / "ecos.db").touch()
    for i in range(count):
        make_distribution(top / f"shop/{i}.epk", i // VERSIONS, f"v{i % VERSIONS}")
    subprocess.run(
        ["minisign", "-GW", "-p", "pub", "-s", "key"], cwd=top, capture_output=True, check=True
    )
    admin: Command = [program, "--srcdir=."]
    timed([*admin, "source", "add", "shop", "shop", "--key", "pub"], top)
    commands: dict[str, Command] = {
        "index": [*admin, "index", "shop", "--sign", "key"],
        "search": [*admin, "search", "driver"],
        "install --dry-run": [*admin, "install", "--dry-run", f"p{CHAIN - 1}"],
    }
    times = {}
    for name, command in commands.items():
        samples = [timed(command, top) for _ in range(1 if name == "index" else rounds)]
        times[name] = median(samples).processor
        print(f"  {name:18} {times[name]:7.3f} s processor {peak_megabytes(command, top):6.0f} MB")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=lambda name: Path(name).resolve())
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10000])
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    results = []
    for count in options.sizes:
        print(f"{count} distributions")
        with tempfile.TemporaryDirectory() as scratch:
            results.append(measure(options.program, count, options.rounds, Path(scratch)))
    for name, seconds in results[-1].items():
        print(f"{name}: {seconds / results[0][name]:.1f} times as long")


if __name__ == "__main__":
    main()
