#!/usr/bin/env python3
"""How many of a repository's targets link a small program with the compilers on the PATH."""

import argparse
import json
import re
import resource
import subprocess
from collections import defaultdict
from pathlib import Path

USUAL_ARCHITECTURES = ["ARM", "CORTEXM", "I386", "SYNTH"]


def targets_of(repository: Path, architectures: list[str]) -> list[str]:
    """The targets that load the HAL of one of these architectures."""
    database = re.sub(r"(?m)^\s*#.*", "", (repository / "ecos.db").read_text(encoding="latin-1"))
    records = re.findall(r"(?ms)^target\s+(\S+)\s*\{.*?packages\s*\{(.*?)\}", database)
    wanted = {f"CYGPKG_HAL_{architecture}" for architecture in architectures}
    return [name for name, packages in records if wanted & set(packages.split())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ecosadmin", type=Path)
    parser.add_argument("repository", type=Path, help="the folder that holds ecos.db")
    parser.add_argument("--template", default="minimal")
    parser.add_argument("--architectures", nargs="+", default=USUAL_ARCHITECTURES, metavar="HAL")
    options = parser.parse_args()

    command = [options.ecosadmin, "check", "--targets", "--build", "--json"]
    command += ["--srcdir", options.repository, "--template", options.template]
    command += targets_of(options.repository, options.architectures)
    builds = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)[
        "builds"
    ]
    failures = defaultdict(list)
    for build in builds:
        if not build["links"]:
            failures[build["reason"]].append(build["target"])
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    linked = sum(build["links"] for build in builds)
    print(f"{linked} of {len(builds)} link, in {usage.ru_utime + usage.ru_stime:.0f} processor s")
    for reason, targets in failures.items():
        print(f"{' '.join(targets)}: {reason}")


if __name__ == "__main__":
    main()
