"""What the tests of package.meta and ecos.site share."""

import json
import shutil
import tarfile

from harness import SOURCE, write

STARTER = SOURCE / "templates/starter"


def package(work, name, body="", meta=None, version="current", files=None):
    """Installs CYGPKG_NAME with this CDL body and package.meta. Returns the version's path."""
    files = (files or {}) | ({} if meta is None else {"package.meta": meta})
    return work.package(
        f"CYGPKG_{name}", f"cdl_package CYGPKG_{name} {{\n{body}\n}}\n", version, files
    )


def configure(work, *names, status=0):
    """Starts a configuration of these packages."""
    if "target board" not in (work.repository / "ecos.db").read_text():
        work.target("board")
        work.template("default")
    work.ecosconfig("new", "board")
    return work.ecosconfig("add", *names, status=status) if names else None


def use_starter(work):
    shutil.copytree(STARTER, work.repository, dirs_exist_ok=True)


def second_repository(work, name="other"):
    """Makes an empty repository the one that `work.package` and the like write to."""
    work.repository = write(work.root / name / "ecos.db", "").parent
    return work.repository


def conflicts(work):
    return json.loads(work.ecosconfig("check", "--json").stdout)["conflicts"]


def conflict_texts(work):
    return [f"{conflict['name']}: {conflict['text']}" for conflict in conflicts(work)]


def members(work, name):
    with tarfile.open(work.directory / name) as archive:
        return {m.name: archive.extractfile(m).read().decode() for m in archive if m.isfile()}
