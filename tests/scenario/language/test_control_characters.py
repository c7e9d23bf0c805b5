"""No text of a package can steer the terminal, whichever command shows it."""

import os
import pty
import subprocess
import tty

import pytest
from distributions import make_archive, package
from one_package import configure

# An escape sequence, a carriage return, a backspace, and CSI as a byte and in UTF-8.
NASTY = b"A\x1b]0;title\x07\rB\bC\x9b2J\xc2\x9b2J \xc2\xa9 \xe2\x82\xac"
SHOWN = "A?]0;title?B?C?2J?2J © €".encode()
IN_TCL = '"' + NASTY.decode("latin-1").replace("\r", r"\r") + '"'


def on_terminal(work, *words):
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    streams = {"stdin": subprocess.DEVNULL, "stdout": theirs, "stderr": theirs}
    subprocess.run(words, cwd=work.directory, env=work.env, check=False, timeout=60, **streams)
    os.write(theirs, b"<end>")
    shown = b""
    while not shown.endswith(b"<end>"):
        shown += os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    return shown


@pytest.mark.parametrize(
    ("body", "command"),
    [
        (f"cdl_option A {{ flavor data }}\ncdl_option B {{ display {IN_TCL} }}", "show B"),
        (f"puts {IN_TCL}", "check"),
        (f"puts {IN_TCL}", "--json check"),
        (f"error {IN_TCL}", "new board"),
    ],
)
def test_what_cdl_says(work, body, command):
    configure(work, body)
    shown = on_terminal(work, "ecosconfig", *command.split())
    assert SHOWN in shown.replace(b" B", b"B") and b"\x1b" not in shown


@pytest.mark.parametrize("command", ["ecosconfig list", "ecosadmin list", "ecosadmin add x.epk"])
def test_what_a_database_or_a_licence_says(work, command):
    work.record('puts "\\033\\]0;title\\007"')
    make_archive(work.directory / "x.epk", package() | {"pkgadd.txt": NASTY})
    shown = on_terminal(work, *command.split())
    assert (SHOWN if "add" in command else b"?]0;title?") in shown and b"\x1b]" not in shown


def test_a_report_in_a_pipe_is_exact(work):
    configure(work, 'cdl_option A { flavor data; calculated "\\"a\\033b\\"" }', status=0)
    assert work.ecosconfig("get", "A").stdout == "a\x1bb\n"
