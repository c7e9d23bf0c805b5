#!/usr/bin/env python3
"""Times ecosconfig: beside another one on a repository, or on generated ones of growing size."""

import argparse
import re
import shutil
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import synthetic
from measure import Command, Times, median, peak_megabytes, timed

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Result:
    times: Times
    megabytes: float


class Bench:
    """Several programs on one configuration, each in a directory of its own."""

    def __init__(self, programs: list[Path], repository: Path, new: list[str], scratch: Path):
        self.programs = programs
        self.repository = repository
        self.scratch = scratch
        self.steps = {
            "list": ["list"],
            "new": ["new", *new],
            "check": ["check"],
            "tree, first": ["tree"],
            "tree, repeated": ["tree"],
        }

    def command(self, program: Path, step: str) -> Command:
        return [program, f"--srcdir={self.repository}", "-q", "-i", *self.steps[step]]

    def fresh_directory(self) -> Path:
        directory = self.scratch / "work"
        shutil.rmtree(directory, ignore_errors=True)
        directory.mkdir()
        return directory

    def run(self, rounds: int) -> list[dict[str, Result]]:
        """The programs take turns, so that a change in the machine's load strikes them alike."""
        samples: list[dict[str, list[Times]]] = [{} for _ in self.programs]
        for _ in range(rounds):
            for program, taken in zip(self.programs, samples):
                directory = self.fresh_directory()
                for step in self.steps:
                    taken.setdefault(step, []).append(timed(self.command(program, step), directory))
        return [self.summarise(program, taken) for program, taken in zip(self.programs, samples)]

    def summarise(self, program: Path, samples: dict[str, list[Times]]) -> dict[str, Result]:
        directory = self.fresh_directory()
        return {
            step: Result(median(taken), peak_megabytes(self.command(program, step), directory))
            for step, taken in samples.items()
        }

    def floor(self, rounds: int) -> float:
        """The seconds that Tcl alone needs for the scripts of the packages last configured."""
        savefile = (self.scratch / "work" / "ecos.ecc").read_text("latin-1")
        database = (self.repository / "ecos.db").read_text("latin-1")
        scripts = []
        for name, version in re.findall(r"(?m)^ +package (?:-\w+ )*(\w+) (\S+) ;", savefile):
            record = re.split(rf"package\s+{name}\s", database)[1]
            directory, script = (
                re.findall(rf"(?m)^\s*{keyword}\s+(\S+)", record)[0]
                for keyword in ("directory", "script")
            )
            top = self.repository / directory / version
            scripts.append(next(p for p in (top / "cdl" / script, top / script) if p.exists()))
        command: Command = ["tclsh", HERE / "floor.tcl", *scripts]
        return statistics.median(int(subprocess.check_output(command)) for _ in range(rounds)) / 1e6


def cells(result: Result) -> str:
    times = result.times
    return f"{times.processor * 1e3:9.1f} {times.elapsed * 1e3:9.1f} {result.megabytes:7.1f}"


def ratios(larger: Result, smaller: Result) -> str:
    return (
        f"{larger.times.processor / smaller.times.processor:8.1f}x "
        f"{larger.times.elapsed / smaller.times.elapsed:8.1f}x "
        f"{larger.megabytes / smaller.megabytes:6.1f}x"
    )


def print_table(title: str, first: dict[str, Result], second: dict[str, Result] | None) -> None:
    heading = f"{'cpu ms':>9} {'wall ms':>9} {'MB':>7}"
    print(f"\n{title}\n{'':15}", heading, *([f"|{heading} | ratios"] if second else []))
    for step, result in first.items():
        more = [f"|{cells(second[step])} |{ratios(second[step], result)}"] if second else []
        print(f"{step:15}", cells(result), *more)


def compare(options: argparse.Namespace, scratch: Path) -> None:
    programs = [options.program] + ([options.peer] if options.peer else [])
    gains = []
    for template in options.templates.split(","):
        bench = Bench(programs, options.repository, [options.target, template], scratch)
        ours, *others = bench.run(options.rounds)
        print_table(
            f"{options.target} {template}: ours | peer", ours, others[0] if others else None
        )
        floor = bench.floor(options.rounds)
        print(f"Tcl alone: {floor * 1e3:.1f} ms; ours over that:", end="")
        print(*(f" {step} {r.times.processor / floor:.2f}" for step, r in ours.items()), sep=";")
        for peer in others:
            gains += [
                peer[s].times.processor / ours[s].times.processor for s in ours if s != "list"
            ]
    if gains:
        mean = statistics.geometric_mean(gains)
        print(f"\nnew, check and tree: at least {min(gains):.1f}x, geometric mean {mean:.1f}x")


def scale(options: argparse.Namespace, scratch: Path) -> None:
    def measure(packages: int, each: int) -> dict[str, Result]:
        repository = scratch / f"{packages}x{each}"
        synthetic.generate(repository, packages, each)
        return Bench([options.program], repository, ["board"], scratch).run(options.rounds)[0]

    base = measure(options.packages, options.options)
    size = f"{options.packages} packages of {options.options} options"
    print_table(
        f"{size} | ten times the packages", base, measure(10 * options.packages, options.options)
    )
    print_table(
        f"{size} | ten times the options", base, measure(options.packages, 10 * options.options)
    )


def generate(options: argparse.Namespace, _scratch: Path) -> None:
    synthetic.generate(options.directory, options.packages, options.options)


def parse_arguments() -> argparse.Namespace:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=path, default=HERE.parents[1] / "build" / "ecosconfig")
    parser.add_argument("--rounds", type=int, default=11)
    actions = parser.add_subparsers(required=True)
    comparing = actions.add_parser("compare", help="time the commands on a repository")
    comparing.add_argument("repository", type=path)
    comparing.add_argument("peer", type=path, nargs="?", help="another ecosconfig")
    comparing.add_argument("--target", default="pc_i82559")
    comparing.add_argument("--templates", default="default,net")
    comparing.set_defaults(action=compare)
    scaling = actions.add_parser("scale", help="grow a generated repository tenfold, in two ways")
    scaling.set_defaults(action=scale)
    generating = actions.add_parser("generate", help="only write a generated repository")
    generating.add_argument("directory", type=path)
    generating.set_defaults(action=generate)
    for sized in (scaling, generating):
        sized.add_argument("--packages", type=int, default=40)
        sized.add_argument("--options", type=int, default=50, help="in each package")
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        options.action(options, Path(scratch))


if __name__ == "__main__":
    main()
