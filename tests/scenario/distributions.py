"""Archives to install, and ways to look at a repository, for the tests of ecosadmin."""

import io
import os
import tarfile
from dataclasses import dataclass

QUESTION = "Do you accept all the terms of the preceding license agreement? (y/n) "


@dataclass
class Member:
    """A member that is more than a file's content."""

    kind: bytes = tarfile.REGTYPE
    content: bytes = b""
    target: str = ""
    mode: int = 0o644
    time: int = 1_000_000_000
    owner: int = 0


def symbolic(target):
    return Member(tarfile.SYMTYPE, target=target)


def hard(target):
    return Member(tarfile.LNKTYPE, target=target)


def package_record(short, directory=None, more=""):
    return (
        f'package CYGPKG_{short.upper()} {{\n    alias {{ "The {short}" {short} }}\n'
        f"    directory {directory or short}\n    script {short}.cdl\n{more}}}\n"
    )


def target_record(name, *packages):
    return (
        f'target {name} {{\n    alias {{ "{name}" }}\n    packages {{ {" ".join(packages)} }}\n}}\n'
    )


def package(short="lamp", version="v1", directory=None, records=""):
    """The members of a distribution of one small package."""
    top = f"{directory or short}/{version}"
    return {
        "pkgadd.db": package_record(short, directory) + records,
        f"{top}/cdl/{short}.cdl": f"cdl_package CYGPKG_{short.upper()} {{}}\n",
        f"{top}/src/{short}.c": f"int {short};\n",
    }


def make_archive(path, members, compression="gz", tar_format=tarfile.GNU_FORMAT):
    """`members` maps names to text, bytes or a Member. A list of pairs may repeat a name."""
    speed = {"compresslevel": 1} if compression == "gz" else {}
    with tarfile.open(path, f"w:{compression}", format=tar_format, **speed) as archive:
        for name, member in members.items() if isinstance(members, dict) else members:
            if not isinstance(member, Member):
                member = Member(content=member.encode() if isinstance(member, str) else member)
            info = tarfile.TarInfo(name)
            info.type, info.linkname, info.size = member.kind, member.target, len(member.content)
            info.mode, info.mtime, info.uid = member.mode, member.time, member.owner
            archive.addfile(info, io.BytesIO(member.content))
    return path


def add(work, members, *options, **how):
    return work.ecosadmin("add", make_archive(work.directory / "x.epk", members), *options, **how)


def snapshot(top, leaving_out=(".ecosadmin",)):
    """Every name below `top`, with a file's bytes, a link's target, or None for a directory."""
    found = {}
    for directory, folders, files in os.walk(top):
        folders[:] = [name for name in folders if name not in leaving_out]
        for name in folders + files:
            path = os.path.join(directory, name)
            key = os.path.relpath(path, top)
            if os.path.islink(path):
                found[key] = f"-> {os.readlink(path)}"
            elif name in folders:
                found[key] = None
            else:
                with open(path, "rb") as file:
                    found[key] = file.read()
    return found


def refused(work, *words, **how):
    """Runs ecosadmin, which must fail and leave the repository as it was. Returns its complaint."""
    before = snapshot(work.repository, leaving_out=())
    result = work.ecosadmin(*words, status=1, **how)
    assert snapshot(work.repository, leaving_out=()) == before
    assert "error" in result.stderr and "error" not in result.stdout
    return result.stderr


def refused_archive(work, members, *options):
    return refused(work, "add", make_archive(work.directory / "x.epk", members), *options)


def database(work):
    return (work.repository / "ecos.db").read_bytes().decode("latin-1")
