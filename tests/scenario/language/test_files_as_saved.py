"""Every kind of input file, as editors and other systems save it."""

import os
import re
import shutil

import pytest
from as_saved import HARMFUL, HARMLESS
from harness import write

CDL = b"""cdl_package CYGPKG_P {
    display "The package"
    cdl_option NAME { flavor data; default_value { "@" } }
    cdl_option COMPUTED { flavor data; default_value [format {"%s"} "<@>"] }
    cdl_option FROM_TEMPLATE { flavor data }
    cdl_option FROM_FRAGMENT { flavor data }
    cdl_option SUM {
        flavor data
        calculated 1 + \\
            2
    }
    define_proc { puts $::cdl_header "#define PUT @" }
}
"""
FILES = {
    "repository/ecos.db": b"""package CYGPKG_P {
    alias { "P @" p }
    directory p
    script p.cdl
}
target board {
    alias { Board }
}
""",
    "repository/p/current/p.cdl": CDL,
    "repository/p/current/package.meta": b'maintainer \\\n    "The @ team"\n',
    "repository/templates/default/current.ect": b"""cdl_configuration x {
    package CYGPKG_P current
}
cdl_option FROM_TEMPLATE {
    inferred_value "@"
}
""",
    "work/in.ecm": b"cdl_option FROM_FRAGMENT {\n    user_value \\\n        @\n}\n",
    "work/ecos.site": b"prefer_version CYGPKG_P \\\n    current\n",
}


def install(work, change=bytes, word=b"word"):
    for name, text in FILES.items():
        write(work.root / name, change(text.replace(b"@", word)))


def generate(work, change=bytes, word=b"word", env=None):
    """The package's header, after every kind of file has been read."""
    install(work, change, word)
    work.ecosconfig("new", "board", env=env)
    work.ecosconfig("import", "in.ecm", env=env)
    savefile = work.directory / "ecos.ecc"
    savefile.write_bytes(change(savefile.read_bytes()))
    assert work.ecosconfig("tree", env=env).stderr == ""
    return (work.directory / "install/include/pkgconf/p.h").read_bytes()


@pytest.mark.parametrize("change", HARMLESS)
def test_harmless_forms_give_the_same_header(work, change):
    clean = generate(work)
    assert b"#define SUM 3\n" in clean
    assert generate(work, HARMLESS[change]) == clean


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
@pytest.mark.parametrize("word", [b"caf\xe9", "café€𝄞".encode(), b"\xff\xa0\x85"])
def test_bytes_reach_the_header_unchanged(work, word, locale):
    header = generate(work, word=word, env={"LC_ALL": locale})
    for name in (b"NAME", b"FROM_TEMPLATE", b"FROM_FRAGMENT", b"PUT"):
        assert b"#define %s %s\n" % (name, word) in header
    assert b"#define COMPUTED <%s>\n" % word in header


@pytest.mark.parametrize("cause", HARMFUL)
def test_harmful_forms_are_named(work, cause):
    install(work)
    work.ecosconfig("new", "board")
    for name in [*FILES, "work/ecos.ecc"]:
        path = work.root / name
        clean = path.read_bytes()
        path.write_bytes(HARMFUL[cause](clean))
        command = ["template", "default"] if name.endswith(".ect") else ["import", "in.ecm"]
        error = work.ecosconfig(*command, status=1).stderr
        assert f"{path.name}:" in error and cause in error
        path.write_bytes(clean)


PASTED = {
    "user_value\u00a0a": "no-break space",
    "\u200buser_value a": "zero-width space",
    "user_value a\n\ufeff# the second file": "byte-order mark",
    "user_value a\n=======\nuser_value b\n>>>>>>> theirs": "merge-conflict marker",
    "user_value ”a”": "in.ecm:2: error: a word starts with a typographic quote",
    'user_value "a b”': "the typographic quote on line 2 closes no text",
    'user_value "a —\nb”\ninferred_value "c"': "the typographic quote on line 3 closes no text",
    'user_value "a — b': "never closed",
}


def test_what_pasting_and_joining_leave_behind_is_named(work):
    install(work)
    work.ecosconfig("new", "board")
    for text, cause in PASTED.items():
        work.write("in.ecm", f"cdl_option NAME {{\n{text}\n}}\n")
        assert cause in work.ecosconfig("import", "in.ecm", status=1).stderr


def test_text_after_a_ctrl_z_is_not_passed_over_in_silence(work):
    install(work)
    work.ecosconfig("new", "board")
    work.write("in.ecm", b"# one file\n\x1acdl_option NAME { user_value a }\n")
    assert "in.ecm:2: warning: a Ctrl-Z ends the file" in work.ecosconfig("import", "in.ecm").stderr


def test_an_emptied_savefile_does_not_pass_for_a_sound_one(work):
    install(work)
    work.write("ecos.ecc", "# eCos saved configuration\n\n# ---- comm")
    assert "empty or truncated" in work.ecosconfig("check", "--strict", status=1).stderr
    assert "ecos.ecc: warning: the savefile names no target" in work.ecosconfig("check").stderr


def test_a_savefile_that_is_cut_at_any_line_is_noticed(work):
    install(work)
    work.ecosconfig("new", "board")
    lines = work.read("ecos.ecc").rstrip().splitlines(keepends=True)
    for kept in range(1, len(lines)):
        work.write("ecos.ecc", "".join(lines[:kept]))
        assert "truncated" in work.ecosconfig("check", "--strict", status=1).stderr, kept
    assert f"ecos.ecc:{kept}: warning: the file seems truncated" in work.ecosconfig("check").stderr


def test_an_edited_savefile_does_not_pass_for_a_truncated_one(work):
    install(work)
    work.ecosconfig("new", "board")
    whole = work.read("ecos.ecc")
    for edited in (
        whole.rstrip(),
        whole + "cdl_option NAME { user_value x }\n",
        re.sub(r"(?m)^ *#.*\n", "", whole),
    ):
        work.write("ecos.ecc", edited)
        assert work.ecosconfig("check", "--strict").stderr == ""


def test_a_read_only_repository_through_a_relative_link_with_a_foreign_name(work):
    clean = generate(work)
    shutil.rmtree(work.directory / "install")
    moved = work.repository.rename(work.root / "dépôt")
    (work.root / "link").symlink_to(moved.name)
    paths = [moved, *moved.rglob("*")]
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)
    stamps = [os.stat(path).st_ctime_ns for path in paths]
    for srcdir in ("../link", "../dépôt"):
        work.ecosconfig(f"--srcdir={srcdir}", "tree")
        work.run("make")
        assert (work.directory / "install/include/pkgconf/p.h").read_bytes() == clean
    assert [os.stat(path).st_ctime_ns for path in paths] == stamps
    for path in paths:
        path.chmod(path.stat().st_mode | 0o200)
