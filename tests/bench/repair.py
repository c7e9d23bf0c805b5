#!/usr/bin/env python3
"""Runs `repair --apply` on each conformance case that the original tool leaves in conflict."""

import argparse
import fnmatch
import json
import lzma
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measure import Times, timed

Case = dict[str, Any]


@dataclass(frozen=True)
class Result:
    name: str
    settled: bool
    times: Times
    disputed: bool  # the other program's `check` finds a conflict, or fails
    remarks: list[str]


@dataclass(frozen=True)
class Suite:
    program: Path
    judge: Path | None
    repository: Path
    texts: dict[str, str]
    work: Path

    def run(self, program: Path, *words: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [program, *words], cwd=self.work, capture_output=True, encoding="latin-1", check=False
        )

    def report(self, *words: str) -> dict[str, Any]:
        document: dict[str, Any] = json.loads(self.run(self.program, "--json", *words).stdout)
        return document

    def prepare(self, case: Case) -> None:
        shutil.rmtree(self.work, ignore_errors=True)
        self.work.mkdir()
        for name, key in case.get("files", {}).items():
            (self.work / name).write_text(self.texts[key], "latin-1")
        for name, path in case.get("copies", {}).items():
            shutil.copyfile(self.repository / path, self.work / name)
        for step in case["steps"]:
            self.run(self.program, *step)

    def repair(self, case: Case) -> Result:
        self.prepare(case)
        added = set(self.report("-n", "check")["added"])
        times = timed([self.program, "repair", "--apply"], self.work, statuses=(0, 1))
        after = self.report("check", "--strict")
        if not after["ok"] or not added <= set(after["added"]):
            return Result(case["name"], False, times, False, self.report("repair")["remarks"])
        disputed = bool(
            self.judge and "\nNo conflicts\n" not in self.run(self.judge, "-n", "check").stdout
        )
        return Result(case["name"], True, times, disputed, [])

    def stale_values(self, case: Case) -> list[str]:
        self.prepare(case)
        return [value["name"] for value in self.report("check", "--strict").get("stale", [])]


def summarise(results: list[Result], judged: bool) -> None:
    for result in results:
        if not result.settled or result.disputed:
            print(f"{result.name}: {'disputed' if result.disputed else 'not settled'}")
        for remark in result.remarks:
            print(f"    {remark}")
    for group in sorted({result.name.split("/")[0] for result in results}):
        members = [result for result in results if result.name.startswith(f"{group}/")]
        print(f"{group}/: {sum(result.settled for result in members)} of {len(members)} settled")
    if judged:
        print(f"disputed by the other program: {sum(result.disputed for result in results)}")
    for clock in ("elapsed", "processor"):
        seconds, slowest = max((getattr(result.times, clock), result.name) for result in results)
        middle = statistics.median(getattr(result.times, clock) for result in results)
        print(f"{clock} time: median {middle:.3f} s, longest {seconds:.3f} s ({slowest})")


def count_alarms(suite: Suite, cases: list[Case]) -> None:
    alarms = 0
    for case in cases:
        if names := suite.stale_values(case):
            alarms += 1
            print(f"{case['name']}: {' '.join(names)}")
    print(f"{alarms} of {len(cases)} cases have stale values")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the ecosconfig to measure")
    parser.add_argument("conformance", type=Path, help="the folder of `run` and cases.json.xz")
    parser.add_argument("original", type=Path, nargs="?", help="an ecosconfig to check each result")
    parser.add_argument("--only", action="append", metavar="GLOB", help="default: add/* edit/*")
    parser.add_argument(
        "--stale", action="store_true", help="list each case's stale values, and repair nothing"
    )
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    recorded = json.loads(lzma.decompress((options.conformance / "cases.json.xz").read_bytes()))
    texts = recorded["texts"]
    cases = [
        case
        for case in recorded["cases"]
        if any(fnmatch.fnmatch(case["name"], glob) for glob in options.only or ["add/*", "edit/*"])
        and (options.stale or texts.get(case["expect"]["conflicts"]) != "")
    ]
    if not cases:
        sys.exit("no case matches")
    with tempfile.TemporaryDirectory() as scratch:
        unpack = [sys.executable, options.conformance / "run", "--unpack", scratch]
        repository = Path(subprocess.check_output(unpack, text=True).strip())
        os.environ["ECOS_REPOSITORY"] = str(repository)
        judge = options.original.resolve() if options.original else None
        suite = Suite(options.program.resolve(), judge, repository, texts, Path(scratch, "work"))
        if options.stale:
            count_alarms(suite, cases)
        else:
            summarise([suite.repair(case) for case in cases], judge is not None)


if __name__ == "__main__":
    main()
