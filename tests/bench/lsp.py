#!/usr/bin/env python3
"""Edits the kernel's CDL through `ecosconfig lsp`, in a project with the `net` template.

Processor time includes the server's children, and means the same on a loaded machine.
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "scenario"))

from editor import Editor


def processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def resident_megabytes(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(name: str, editor: Editor, rounds: int, step: Callable[[int], None]) -> None:
    before, elapsed = processor_seconds(editor.server.pid), []
    for number in range(rounds):
        start = time.perf_counter()
        step(number)
        elapsed.append(time.perf_counter() - start)
    each = (processor_seconds(editor.server.pid) - before) / rounds
    print(
        f"{name}: {each * 1000:.0f} ms of processor time; "
        f"{statistics.median(elapsed) * 1000:.0f} ms elapsed, at best {min(elapsed) * 1000:.0f}"
    )


def run(editor: Editor, cdl: Path, rounds: int, edits: int) -> None:
    saved = cdl.read_text(encoding="latin-1")

    def with_option(number: int, body: str) -> str:
        return f"{saved}cdl_option CYGNUM_EDIT_{number} {{\n{body}\n}}\n"

    def diagnose(number: int) -> None:
        editor.change(cdl, with_option(number, "default_value 9600"))
        assert any(each.get("code") == "missing-flavor" for each in editor.diagnostics(cdl))

    def complete(number: int) -> None:
        editor.change(cdl, with_option(number, "requires CYGPKG_IO_S"))
        assert editor.ask("completion", cdl, "requires CYGPKG_IO_S")["items"]

    measure("opening the file", editor, 1, diagnose)
    measure("diagnostics", editor, rounds, diagnose)
    measure("completion", editor, rounds, complete)
    first = resident_megabytes(editor.server.pid)
    measure(f"{edits} more edits", editor, edits, diagnose)
    print(f"memory: {first:.2f} MB before those, {resident_megabytes(editor.server.pid):.2f} after")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=lambda name: Path(name).resolve())
    parser.add_argument("repository", type=lambda name: Path(name).resolve())
    parser.add_argument("--target", default="linux")
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--edits", type=int, default=1000)
    options = parser.parse_args()
    [cdl] = options.repository.glob("kernel/*/cdl/kernel.cdl")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ecos.project").write_text(f"target {options.target}\ntemplate net\n")
        env = os.environ | {"ECOS_REPOSITORY": str(options.repository)}
        editor = Editor([options.program, "lsp"], Path(folder), env)
        editor.request("initialize")
        run(editor, cdl, options.rounds, options.edits)
        editor.close()


if __name__ == "__main__":
    main()
