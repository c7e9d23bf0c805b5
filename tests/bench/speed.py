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


@dataclass(frozen=True)
class Subject:
    """One program on one configuration."""

    program: Path
    repository: Path
    target: str
    template: str

    def commands(self) -> dict[str, Command]:
        start: Command = [self.program, f"--srcdir={self.repository}", "-q", "-i"]
        return {
            "list": [*start, "list"],
            "new": [*start, "new", self.target, self.template],
            "check": [*start, "check"],
            "tree, first": [*start, "tree"],
            "tree, repeated": [*start, "tree"],
        }


def emptied(directory: Path) -> Path:
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir()
    return directory


def summarise(subject: Subject, samples: dict[str, list[Times]], work: Path) -> dict[str, Result]:
    emptied(work)
    return {
        step: Result(median(samples[step]), peak_megabytes(command, work))
        for step, command in subject.commands().items()
    }


def measure(subjects: list[Subject], rounds: int, work: Path) -> list[dict[str, Result]]:
    """The subjects take turns, so that a change in the machine's load strikes them alike."""
    samples: list[dict[str, list[Times]]] = [{} for _ in subjects]
    for _ in range(rounds):
        for subject, taken in zip(subjects, samples):
            emptied(work)
            for step, command in subject.commands().items():
                taken.setdefault(step, []).append(timed(command, work))
    return [summarise(subject, taken, work) for subject, taken in zip(subjects, samples)]


def tcl_alone(repository: Path, savefile: Path, rounds: int) -> float:
    """The seconds that Tcl needs just to evaluate the scripts of a savefile's packages."""
    database = (repository / "ecos.db").read_text("latin-1")
    listed = re.findall(r"(?m)^ +package (?:-\w+ )*(\w+) (\S+) ;", savefile.read_text("latin-1"))
    scripts = []
    for name, version in listed:
        record = re.split(rf"package\s+{name}\s", database)[1]
        directory, script = (
            re.findall(rf"(?m)^\s*{keyword}\s+(\S+)", record)[0]
            for keyword in ("directory", "script")
        )
        top = repository / directory / version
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
        subjects = [Subject(p, options.repository, options.target, template) for p in programs]
        ours, *others = measure(subjects, options.rounds, scratch / "work")
        print_table(
            f"{options.target} {template}: ours | peer", ours, others[0] if others else None
        )
        floor = tcl_alone(options.repository, scratch / "work" / "ecos.ecc", options.rounds)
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
    subjects = []
    for more_packages, more_options in ((1, 1), (10, 1), (1, 10)):
        root = scratch / f"{more_packages}x{more_options}"
        synthetic.generate(root, more_packages * options.packages, more_options * options.options)
        subjects.append(Subject(options.program, root, "board", "default"))
    base, wider, deeper = measure(subjects, options.rounds, scratch / "work")
    size = f"{options.packages} packages of {options.options} options"
    print_table(f"{size} | ten times the packages", base, wider)
    print_table(f"{size} | ten times the options", base, deeper)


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
