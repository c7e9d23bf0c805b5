#!/usr/bin/env python3
"""Times `ecosconfig size`: on a real program, and as the symbols grow."""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

from measure import Command, median, timed

STARTER = Path(__file__).resolve().parents[2] / "templates/starter"
TABLES_IN_A_FILE = 100


def milliseconds(command: Command, directory: Path, rounds: int) -> float:
    return 1000 * median([timed(command, directory) for _ in range(rounds)]).processor


def source(number: int) -> str:
    """In assembler, which is quick to build. Each global points to a local, and that to a string."""
    lines = [f'.file "f{number}.c"', '.section .note.GNU-stack,"",@progbits']
    for i in range(TABLES_IN_A_FILE):
        name = f"f{number}_{i}"
        lines += [
            '.section .rodata.str1.1,"aMS",@progbits,1',
            f'.L{i}: .string "the text of {name}"',
            f'.section .data.v{i},"aw"',
            f"v{i}: .dc.a .L{i}; .size v{i}, .-v{i}",
            f'.section .data.{name},"aw"',
            f".globl {name}; {name}: .dc.a v{i}; .size {name}, .-{name}",
        ]
    return "\n".join(lines) + "\n"


def build(ecosconfig: Path, directory: Path, files: int) -> None:
    """Links app, in which a package of its own has twice TABLES_IN_A_FILE symbols a file."""
    version = directory / "layer/many/v1"
    version.mkdir(parents=True)
    record = "package CYGPKG_MANY { alias many; directory many; script many.cdl }\n"
    (directory / "layer/ecos.db").write_text(record)
    names = [f"f{number}.S" for number in range(files)]
    for number, name in enumerate(names):
        (version / name).write_text(source(number))
    compile_line = f"compile -library=libextras.a {' '.join(names)}"
    (version / "many.cdl").write_text(f"cdl_package CYGPKG_MANY {{ {compile_line} }}\n")
    (directory / "app.c").write_text("int main(void) { return 0; }\n")
    os.environ["ECOS_REPOSITORY"] = f"{directory}/layer:{STARTER}"
    commands: list[Command] = [
        [ecosconfig, "new", "host"],
        [ecosconfig, "add", "many"],
        [ecosconfig, "build", "--no-cache"],
        ["gcc", "-g", "app.c", "-Linstall/lib", "-Ttarget.ld", "-o", "app"],
    ]
    for command in commands:
        subprocess.run(command, cwd=directory, stdout=subprocess.DEVNULL, check=True)


def time_project(ecosconfig: Path, project: Path, rounds: int) -> None:
    """`size` first sees that the program is up to date, which `size FILE` does not."""
    report = subprocess.check_output([ecosconfig, "size", "--json"], cwd=project)
    linked = json.loads(report)["program"]
    idle = milliseconds([ecosconfig, "build"], project, rounds)
    print(f"a build with nothing to do: {idle:.0f} ms")
    for name, operands in (("size", []), ("size FILE", [linked])):
        taken = milliseconds([ecosconfig, "size", *operands], project, rounds)
        print(f"{name}: {taken:.0f} ms, {taken / idle:.1f} times that")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ecosconfig", type=Path)
    parser.add_argument("--project", type=Path, help="the folder of a real project")
    parser.add_argument("--rounds", type=int, default=11)
    options = parser.parse_args()
    ecosconfig = options.ecosconfig.resolve()
    if options.project:
        time_project(ecosconfig, options.project, options.rounds)
    earlier: float | None = None
    for files in (20, 200):
        with tempfile.TemporaryDirectory() as scratch:
            build(ecosconfig, Path(scratch), files)
            taken = milliseconds([ecosconfig, "size", "app"], Path(scratch), options.rounds)
        growth = f", {taken / earlier:.1f} times as long" if earlier else ""
        print(f"{2 * files * TABLES_IN_A_FILE} symbols: {taken:.0f} ms{growth}")
        earlier = taken


if __name__ == "__main__":
    main()
