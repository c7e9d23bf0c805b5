"""What `make install` leaves: programs that find their data, man pages and completion."""

import os
import pty
import re
import subprocess

import pytest
from harness import BUILD, Workspace


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A workspace with a starter configuration, and only installed programs on its PATH."""
    work = Workspace(tmp_path_factory.mktemp("installed"))
    work.prefix = work.root / "prefix"
    work.run("make", "-s", "-C", BUILD, "install", f"prefix={work.prefix}")
    work.env["PATH"] = work.env["PATH"].replace(str(BUILD), str(work.prefix / "bin"), 1)
    work.env["ECOS_REPOSITORY"] = str(work.root / "starter")
    work.run("ecosadmin", "init", work.root / "starter")
    work.run("ecosconfig", "new", "host")
    return work


def test_the_installed_starter_repository_builds_and_runs(installed):
    installed.run("ecosconfig", "tree")
    installed.run("make", "-j2", "tests")
    assert installed.run("install/tests/infra/v1_0/tests/format").stdout.startswith("PASS:<")


def test_a_project_greets_with_nothing_set_up(installed, tmp_path):
    options = {"cwd": tmp_path, "env": {"ECOS_REPOSITORY": ""}}
    installed.run("ecosconfig", "init", "mps2", "minimal", **options)
    assert installed.run("ecosconfig", "run", **options).stdout == "Hello from eCos\n"
    assert str(installed.prefix) in (tmp_path / "build/default/gdbinit").read_text()
    assert "CYGPKG_INFRA" in installed.run("ecosconfig", "size", "--html=p", **options).stdout
    assert "SPDX-2.3" in installed.run("ecosconfig", "sbom", **options).stdout
    assert "libelf" not in installed.run("ldd", installed.prefix / "bin/ecosconfig").stdout


def test_destdir_holds_everything_and_uninstall_takes_it_away(work):
    stage, prefix = work.root / "stage", work.root / "prefix"
    make = ["make", "-s", "-C", BUILD, f"DESTDIR={stage}", f"prefix={prefix}"]
    work.run(*make, "install")
    assert not prefix.exists()
    staged = stage / prefix.relative_to("/")
    completion = (staged / "share/bash-completion/completions/ecosconfig").read_text()
    assert "_cdlkit ecosconfig" in completion
    assert (staged / "bin/ecosconfig").is_file()
    work.run(*make, "uninstall")
    assert [path for path in stage.rglob("*") if not path.is_dir()] == []


def test_each_man_page_has_every_command_and_flag(installed):
    programs = [path for path in (installed.prefix / "bin").iterdir() if not path.suffix]
    assert len(programs) >= 2
    for program in programs:
        source = installed.prefix / f"share/man/man1/{program.name}.1"
        page = installed.run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=300n", source)
        assert page.stderr == ""
        usage = installed.run(program, "--help").stdout
        commands = re.findall(r"^ {2,4}([a-z]\S+)(?!\S| are:)", usage, re.MULTILINE)
        assert commands
        for command in commands:
            assert re.search(rf"^ {{7}}{command}\b", page.stdout, re.MULTILINE), command
            usage += installed.run(program, command, "--help", status=None).stdout
        assert [flag for flag in re.findall(r"--[\w-]+", usage) if flag not in page.stdout] == []


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ecosconfig impo", "words import"),
        ("ecosconfig --srcd", "words --srcdir="),
        ("ecosconfig --srcdir=", "directories"),
        ("ecosconfig --config ", "files"),
        ("ecosconfig -q import ", "files"),
        ("ecosconfig new ", "words host mps2 mps2-an385 native"),
        ("ecosconfig --prefix out new host m", "words minimal"),
        ("ecosconfig new host minimal ", "words v1_0"),
        ("ecosconfig new host minimal v1_0 ", "words"),
        ("ecosconfig add io loo", "words loopback"),
        ("ecosconfig version v1_0 CYGPKG_CH", "words CYGPKG_CHECKSUM"),
        ("ecosconfig --srcdir=absent add ", "words"),
        ("ecosadmin remove checksum --version ", "words v1_0 v2_0"),
        ("ecosadmin add --acc", "words --accept_license"),
        ("ecosadmin list --acc", "words"),
        ("ecosadmin pack log -o ", "files"),
        ("ecosadmin init ", "directories"),
        ("ecosadmin abi ", "words check record transition"),
        ("ecosadmin help back", "words backport"),
        ("ecosconfig build --generator=", "words make ninja"),
        ("ecosconfig get CYGPKG_INFRA CYGPKG_CHECKSUM_T", "words CYGPKG_CHECKSUM_TESTS"),
        ("ecoscache prune --m", "words --max-size="),
    ],
)
def test_completion_knows_what_fits(installed, line, expected):
    program, *words = line.split(" ")
    result = installed.run(program, "--complete", *words)
    assert (result.stdout.split(), result.stderr) == (expected.split(), "")


SHELLS = {
    "bash": (["bash", "--norc"], ". {share}/bash-completion/completions/ecosconfig"),
    "zsh": (
        ["zsh", "-f"],
        "fpath+=({share}/zsh/site-functions); autoload compinit; compinit -D -u; bindkey -e",
    ),
}


@pytest.mark.parametrize("shell", SHELLS)
def test_the_tab_key_in_a_real_shell(installed, shell):
    command, setup = SHELLS[shell]
    installed.write("other.ecc", "")
    typed = "ecosconfig --conf\tothe\tnew nat\tmini\t"
    # Ctrl-A goes to the start of the line, which is then echoed instead of run.
    keys = (
        f"{setup.format(share=installed.prefix / 'share')}\n{typed}\x01echo >{shell}.txt \nexit\n"
    )
    keyboard, terminal = pty.openpty()
    os.write(keyboard, keys.encode())
    subprocess.run(
        command,
        cwd=installed.directory,
        env=installed.env | {"TERM": "xterm", "HOME": str(installed.root)},
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        start_new_session=True,
        timeout=60,
        check=True,
    )
    os.close(keyboard)
    os.close(terminal)
    assert installed.read(f"{shell}.txt") == "ecosconfig --config=other.ecc new native minimal\n"
