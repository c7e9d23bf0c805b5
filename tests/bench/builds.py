#!/usr/bin/env python3
"""Times builds with make and with Ninja, and beside another ecosconfig's makefiles if one is given.

With no repository, it builds the starter repository for the host.
"""

import argparse
import shlex
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measure import Times, median, timed

STARTER = Path(__file__).resolve().parents[2] / "templates" / "starter"
IDLE_ROUNDS = 41


@dataclass(frozen=True)
class Result:
    times: Times
    objects: int


@dataclass(frozen=True)
class Contender:
    name: str
    directory: Path
    program: list[str]
    tree: list[str]
    build: list[str]

    def configure(self, words: str) -> None:
        timed([*self.program, *shlex.split(words)], self.directory)

    def object_times(self) -> set[tuple[Path, int]]:
        objects = self.directory.rglob("*.o")
        return {(path, path.stat().st_mtime_ns) for path in objects if "install" not in path.parts}

    def generate_and_build(self) -> Result:
        before = self.object_times()
        tree = timed([*self.program, *self.tree], self.directory)
        build = timed(self.build, self.directory)
        times = Times(tree.processor + build.processor, tree.elapsed + build.elapsed)
        return Result(times, len(self.object_times() - before))


def idle(field: list[Contender]) -> list[Result]:
    """The contenders take turns: these builds are so short that a drift in speed would show."""
    rounds = [[timed(each.build, each.directory) for each in field] for _ in range(IDLE_ROUNDS)]
    return [Result(median(samples), 0) for samples in zip(*rounds)]


def contenders(options: argparse.Namespace, scratch: Path) -> list[Contender]:
    entries = [(tool, options.program, [f"--generator={tool}"], tool) for tool in ("make", "ninja")]
    if options.reference:
        entries.insert(0, ("reference", options.reference, [], "make"))
    found = []
    for name, program, qualifiers, tool in entries:
        (scratch / name).mkdir()
        command = [str(program), f"--srcdir={options.repository}", "-q"]
        build = [tool, f"-j{options.jobs}"]
        found.append(Contender(name, scratch / name, command, [*qualifiers, "tree"], build))
    return found


def report(title: str, field: list[Contender], results: list[Result]) -> None:
    print(title)
    first = results[0].times
    for contender, result in zip(field, results):
        times = result.times
        print(
            f"  {contender.name:10}{result.objects:5} objects"
            f"{times.processor:9.3f} s processor ({first.processor / times.processor:5.2f}x)"
            f"{times.elapsed:9.3f} s elapsed ({first.elapsed / times.elapsed:5.2f}x)",
            flush=True,
        )


def program_path(name: str) -> Path:
    return Path(shutil.which(name) or name).resolve()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=program_path, help="the ecosconfig to time")
    parser.add_argument("--reference", type=program_path, help="another one, used with make")
    parser.add_argument("--repository", type=lambda name: Path(name).resolve(), default=STARTER)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument(
        "--setup",
        action="append",
        metavar="COMMAND",
        help="an ecosconfig command that prepares the configuration (default: 'new host')",
    )
    parser.add_argument(
        "--change",
        action="append",
        default=[],
        metavar="COMMAND",
        help="an ecosconfig command after which a rebuild is timed; name files by absolute paths",
    )
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="builds") as scratch:
        field = contenders(options, Path(scratch))
        for contender in field:
            for command in options.setup or ["new host"]:
                contender.configure(command)
        report("full build", field, [contender.generate_and_build() for contender in field])
        report("nothing to do", field, idle(field))
        for change in options.change:
            for contender in field:
                contender.configure(change)
            report(change, field, [contender.generate_and_build() for contender in field])


if __name__ == "__main__":
    main()
