#!/usr/bin/env python3
"""Times a project: `build` after an edit of the application, and four variants beside one.

With no repository, it uses the starter repository and the host. All times are processor times.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from builds import STARTER, program_path
from measure import median, timed


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=program_path, help="the ecosconfig to time")
    parser.add_argument("--repository", type=lambda name: Path(name).resolve(), default=STARTER)
    parser.add_argument("--init", nargs="+", default=["host"], metavar="WORD")
    parser.add_argument(
        "--option", default="CYGNUM_LOG_LINE_SIZE", help="a number that few sources use"
    )
    parser.add_argument("--values", nargs=3, default=["40", "50", "60"], metavar="VALUE")
    parser.add_argument("--rounds", type=int, default=15, help="of the edit")
    return parser.parse_args()


def time_edits(program: Path, project: Path, rounds: int) -> None:
    source = project / "src/main.c"
    text = source.read_text()

    def edit(number: int) -> None:
        source.write_text(text.replace("Hello", f"Hello {number}"))

    edit(-1)
    shown = subprocess.run(
        [program, "build", "-v"], cwd=project, check=True, capture_output=True, text=True
    )
    commands = [f"({line})" for line in shown.stdout.splitlines() if line.startswith("cd ")]
    assert len(commands) == 2, shown.stdout
    builds = []
    for number in range(rounds):
        edit(number)
        builds.append(timed([program, "build"], project))
    bare = [
        timed(["sh", "-c", " && ".join(commands)], project / "build/first") for _ in range(rounds)
    ]
    whole, floor = (1000 * median(samples).processor for samples in (builds, bare))
    print(
        f"after an edit: build {whole:.0f} ms, bare commands {floor:.0f} ms, {whole - floor:.0f} ms more"
    )


def cold_build(program: Path, project: Path, *words: str) -> float:
    for folder in (project / "build", Path(os.environ["ECOS_CACHE"])):
        shutil.rmtree(folder, ignore_errors=True)
    return timed([program, "build", *words], project).processor


def main() -> None:
    options = parse_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        project = Path(scratch, "project")
        project.mkdir()
        os.environ.update(ECOS_REPOSITORY=str(options.repository), ECOS_CACHE=f"{scratch}/store")
        timed([options.program, "init", *options.init], project)
        with open(project / "ecos.project", "a") as file:
            print("variant first {}", file=file)
            for value in options.values:
                print(f"variant with_{value} {{ option {options.option} {value} }}", file=file)
        one = cold_build(options.program, project)
        four = cold_build(options.program, project, "--all-variants")
        print(f"from nothing: one variant {one:.1f} s, four {four:.1f} s, {four / one:.2f} times")
        time_edits(options.program, project, options.rounds)


if __name__ == "__main__":
    main()
