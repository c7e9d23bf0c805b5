#!/usr/bin/env python3
"""Times `ecosconfig build` in fresh trees: without the store, filling it, from it, and with ccache.

With no repository, it builds the starter repository for the host.
"""

import argparse
import os
import shlex
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from builds import STARTER, program_path
from measure import Times, median, timed

WARM_ROUNDS = 5


@dataclass(frozen=True)
class Bench:
    program: list[str]
    scratch: Path

    def fresh_build(self, name: str, *words: str) -> Times:
        """Each name is a directory of its own. ccache needs the same one each time."""
        tree = self.scratch / name
        shutil.rmtree(tree, ignore_errors=True)
        tree.mkdir()
        shutil.copy(self.scratch / "ecos.ecc", tree)
        return timed([*self.program, "build", *words], tree)

    def filling_build(self) -> Times:
        shutil.rmtree(self.scratch / "store", ignore_errors=True)
        return self.fresh_build("filling")

    def ccache_build(self) -> Times:
        return self.fresh_build("with-ccache", "--no-cache", "LAUNCHER=ccache")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=program_path, help="the ecosconfig to time")
    parser.add_argument("--repository", type=lambda name: Path(name).resolve(), default=STARTER)
    parser.add_argument("--generator", choices=["make", "ninja"], default="make")
    parser.add_argument("--rounds", type=int, default=3, help="of the two cold builds")
    parser.add_argument(
        "--setup",
        action="append",
        metavar="COMMAND",
        help="an ecosconfig command that prepares the configuration (default: 'new host')",
    )
    return parser.parse_args()


def print_ratio(title: str, first: Times, second: Times) -> None:
    processor, elapsed = first.processor / second.processor, first.elapsed / second.elapsed
    print(f"{title:28}{processor:9.2f} x{elapsed:9.2f} x")


def compare(bench: Bench, rounds: int) -> None:
    colds = [
        (bench.fresh_build("cold", "--no-cache"), bench.filling_build()) for _ in range(rounds)
    ]
    bench.ccache_build()
    warms = [(bench.fresh_build(f"warm{i}"), bench.ccache_build()) for i in range(WARM_ROUNDS)]
    cold, filling = (median(samples) for samples in zip(*colds))
    warm, ccache = (median(samples) for samples in zip(*warms))

    print(f"{'':28}{'processor':>11}{'elapsed':>11}")
    for title, times in [
        ("cold, --no-cache", cold),
        ("cold, filling the store", filling),
        ("warm ccache", ccache),
        ("warm store", warm),
    ]:
        print(f"{title:28}{times.processor:9.3f} s{times.elapsed:9.3f} s")
    print_ratio("cold / warm store", cold, warm)
    print_ratio("warm ccache / warm store", ccache, warm)
    print_ratio("filling / cold", filling, cold)


def main() -> None:
    options = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="cache") as name:
        scratch = Path(name)
        os.environ |= {
            "ECOS_CACHE": str(scratch / "store"),
            "ECOS_CACHE_MIRRORS": "",
            "CCACHE_DIR": str(scratch / "ccache"),
        }
        program = [str(options.program), f"--srcdir={options.repository}", "-q"]
        for command in options.setup or ["new host"]:
            timed([*program, *shlex.split(command)], scratch)
        compare(Bench([*program, f"--generator={options.generator}"], scratch), options.rounds)


if __name__ == "__main__":
    main()
