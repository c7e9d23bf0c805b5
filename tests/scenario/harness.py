"""A scratch repository and a directory to work in, and the programs to run there."""

import os
import subprocess
import textwrap
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CDLKIT_BUILD", SOURCE / "build")).resolve()

# An outer make or a user's own settings must not leak into a test.
INHERITED = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("ECOS_", "MAKE", "MFLAGS"))
}


def write(path, content):
    """Writes bytes as they are, and text without its common indentation."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        content = textwrap.dedent(content).encode()
    path.write_bytes(content)
    return path


class Workspace:
    def __init__(self, root):
        self.root = root
        self.repository = root / "repository"
        self.directory = root / "work"
        self.directory.mkdir()
        write(self.repository / "ecos.db", "")
        self.env = INHERITED | {
            "ECOS_REPOSITORY": str(self.repository),
            "PATH": f"{BUILD}:{INHERITED['PATH']}",
            "XDG_CACHE_HOME": str(root / "cache"),
        }

    def run(self, *words, status=0, cwd=None, env=None, stdin="", timeout=120):
        """Runs a program and checks its status, unless `status` is None."""
        result = subprocess.run(
            [str(word) for word in words],
            cwd=cwd or self.directory,
            env=self.env | (env or {}),
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            errors="surrogateescape",
            timeout=timeout,
            check=False,
        )
        report = f"{words}: status {result.returncode}\n{result.stdout}{result.stderr}"
        assert status is None or result.returncode == status, report
        assert "Sanitizer" not in result.stderr and "runtime error:" not in result.stderr, report
        return result

    def ecosconfig(self, *words, **options):
        return self.run(BUILD / "ecosconfig", *words, **options)

    def ecosadmin(self, *words, **options):
        return self.run(BUILD / "ecosadmin", *words, **options)

    def write(self, name, content):
        return write(self.directory / name, content)

    def read(self, name):
        return (self.directory / name).read_text(errors="surrogateescape")

    def record(self, text):
        with open(self.repository / "ecos.db", "a") as database:
            database.write(textwrap.dedent(text) + "\n")

    def package(self, name, cdl=None, version="current", files=None, hardware=False):
        """Installs a version of CYGPKG_NAME, with alias and directory `name`. Returns its path."""
        short = name.split("_", 1)[-1].lower()
        if not (self.repository / short).exists():
            self.record(
                f'package {name} {{\n alias {{ "The {short} package" {short} }}\n'
                f" directory {short}\n script {short}.cdl\n{' hardware' if hardware else ''}\n}}"
            )
        top = self.repository / short / version
        write(top / "cdl" / f"{short}.cdl", f"cdl_package {name} {{}}\n" if cdl is None else cdl)
        for path, content in (files or {}).items():
            write(top / path, content)
        return top

    def target(self, name, *packages, body=""):
        self.record(
            f'target {name} {{\n alias {{ "The {name} board" }}\n'
            f" packages {{ {' '.join(packages)} }}\n{body}\n}}"
        )

    def template(self, name, *packages, version="current", values=""):
        lines = "".join(f"    package {package} ;\n" for package in packages)
        text = f"cdl_configuration {name} {{\n{lines}}};\n{textwrap.dedent(values)}"
        return write(
            self.repository / "templates" / name / f"{version}.ect", text.encode("latin-1")
        )
