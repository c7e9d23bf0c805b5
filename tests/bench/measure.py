"""Measuring commands: processor time, elapsed time and peak memory."""

import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Times:
    """In seconds. The processor time includes that of child processes."""

    processor: float
    elapsed: float


def timed(command: Command, directory: Path, statuses: Sequence[int] = (0,)) -> Times:
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=directory, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in statuses:
        raise subprocess.CalledProcessError(child.returncode, command)
    return Times(usage.ru_utime + usage.ru_stime, time.perf_counter() - start)


def median(samples: Sequence[Times]) -> Times:
    return Times(
        statistics.median(sample.processor for sample in samples),
        statistics.median(sample.elapsed for sample in samples),
    )


def peak_megabytes(command: Command, directory: Path) -> float:
    """Through GNU time, since a direct child of Python starts with Python's own peak."""
    result = subprocess.run(
        ["time", "-f", "%M", *command], cwd=directory, capture_output=True, check=False
    )
    return int(result.stderr.split()[-1]) / 1024
