"""A package sees neither the environment nor the user's files, and cannot make a command wait."""

import os

import pytest
from harness import write
from one_package import calculated, configure

LOOKS = [
    "set x $::env(TOKEN)",
    "catch {set x $env(TOKEN)}",
    "info exists ::env(TOKEN)",
    "proc f {} { upvar #0 env e; return $e(TOKEN) }; f",
]


@pytest.mark.parametrize("look", LOOKS)
def test_asking_for_a_variable_names_the_line_that_allows_it(work, look):
    work.env["TOKEN"] = "hunter2"
    error = configure(work, look, status=1).stderr
    assert "p.cdl:2: error: " in error and "ecos.site: allow_env TOKEN" in error


@pytest.mark.parametrize(
    "source",
    [
        "array get ::env",
        "::tcl::clock::getenv TOKEN",
        "upvar #0 env(TOKEN) t; set t",
        "unset ::env; set ::env(TOKEN)",
        "trace info variable ::env; array get ::env TOKEN",
    ],
)
def test_no_other_way_leads_to_a_variable(work, source):
    work.env["TOKEN"] = "hunter2"
    # The site reads it first, and must leave nothing behind.
    work.write("ecos.site", "allow_license $env(TOKEN)")
    result = configure(work, f"puts [{source}]")
    assert "ecos.site:" not in result.stderr and "hunter2" not in result.stdout + result.stderr


def test_allowed_variables_are_as_in_tcl(work):
    work.env |= {"REVISION": "4", "TOKEN": "hunter2"}
    work.write("ecos.site", "allow_env REVISION UNSET")
    body = (
        "set env(OWN) 5; puts [list [lsort [array names env]] [info exists env(UNSET)] $env(OWN)]"
    )
    result = configure(work, body + "\ncdl_option N { flavor data; calculated $env(REVISION) }")
    assert result.stdout.startswith("{OWN REVISION} 0 5\n") and calculated(work, "N") == "4"


@pytest.mark.parametrize("program", ["ecosconfig", "ecosadmin"])
def test_the_database_needs_leave_too(work, program):
    work.env["EXTRA"] = "board"
    work.record("target $env(EXTRA) { alias x }")
    assert "allow_env EXTRA" in work.run(program, "list", status=1).stderr
    work.write("ecos.site", "allow_env EXTRA")
    work.run(program, "list")


@pytest.mark.parametrize("way", ["dots", "absolute", "link", "linked folder", "not CDL"])
def test_script_stays_in_the_repositories(work, way):
    top = work.package("CYGPKG_P")
    secret = write(work.root / "notes.cdl", "cdl_option hunter2 {}")
    (top / "cdl/link.cdl").symlink_to(secret)
    (top / "cdl/folder").symlink_to(work.root)
    name = {
        "dots": "../../../../notes.cdl",
        "absolute": secret,
        "link": "link.cdl",
        "linked folder": "folder/notes.cdl",
        "not CDL": work.write(".env", secret.read_text()),
    }[way]
    error = configure(work, f"cdl_component C {{ script {name} }}", status=1).stderr
    assert "p.cdl:2: error: " in error and "leads out of its package" in error
    work.ecosconfig("new", "board", "--trust-scripts")


def test_a_record_cannot_make_any_folder_its_package(work):
    write(work.root / "home/aws/credentials", "cdl_option hunter2 {}")
    write(work.repository / "p.cdl", "cdl_component C { script credentials }")
    work.record("package CYGPKG_P { alias p; directory ../home; script ../../repository/p.cdl }")
    work.target("board", "CYGPKG_P")
    work.template("default")
    assert "leads out of its package" in work.ecosconfig("new", "board", status=1).stderr


@pytest.mark.parametrize("name", ["../../../common.inc", "[pwd]/made/fitted.cdl"])
def test_script_may_name_the_repository_or_cdl_beside_the_savefile(work, name):
    option = "cdl_option N { flavor data; calculated 4 }"
    write(work.repository / "common.inc", option)
    work.write("made/fitted.cdl", option)
    configure(work, f"cdl_component C {{ flavor none; script {name} }}", status=0)
    assert calculated(work, "N") == "4"


@pytest.mark.parametrize("name", [".git/config", ".env"])
def test_script_does_not_read_the_hidden_files_of_a_checkout(work, name):
    write(work.repository / name, "cdl_option hunter2 {}")
    error = configure(work, f"cdl_component C {{ script ../../../{name} }}", status=1).stderr
    assert "leads out of its package" in error


def test_a_record_cannot_make_any_file_its_script(work):
    write(work.root / "home/aws/token", "hunter2")
    work.record("package CYGPKG_P { alias p; directory ../home; script token }")
    work.target("board", "CYGPKG_P")
    work.template("default")
    assert "hunter2" not in work.ecosconfig("new", "board", status=1).stderr


@pytest.mark.parametrize(
    "name", ["ecos.db", "templates/default/current.ect", "p/current/package.meta", "classes/c.meta"]
)
def test_a_file_of_the_repository_may_link_only_to_its_own_kind(work, name):
    configure(work, "", status=0)
    write(work.repository / "p/current/package.meta", "inherit c")
    write(work.repository / "classes/c.meta", "maintainer us")
    link = work.repository / name
    link.symlink_to(link.rename(work.root / link.name))
    work.ecosconfig("new", "board")
    link.unlink()
    link.symlink_to(write(work.root / "token", "hunter2"))
    result = work.ecosconfig("new", "board", status=1)
    assert "the link leads to" in result.stderr and "hunter2" not in result.stdout + result.stderr


def test_tree_writes_no_variable_that_flags_name_unless_it_is_allowed(work):
    work.env["TOKEN"] = "hunter2"
    write(work.package("CYGPKG_P") / "src/p.c", "")
    flags = 'cdl_option CYGBLD_GLOBAL_CFLAGS { flavor data; no_define; calculated {"-m$(TOKEN)"} }'
    configure(work, "compile p.c\n" + flags, status=0)

    def holders():
        files = (path for path in work.directory.rglob("*") if path.is_file())
        return {path.name for path in files if b"hunter2" in path.read_bytes()}

    assert "allow_env TOKEN" in work.ecosconfig("tree").stderr
    assert not holders() and "-m${TOKEN}" in work.read("compile_commands.json")
    work.write("ecos.site", "allow_env TOKEN")
    work.ecosconfig("tree")
    assert holders() >= {"compile_commands.json", "ecos.pc"}


def test_it_is_the_savefiles_folder_that_counts(work):
    script = work.write("here.cdl", "cdl_option N {}")
    body = f"cdl_component C {{ script {script} }}"
    (work.directory / "below").mkdir()
    configure(work, body, "--config=below/ecos.ecc", status=1)
    work.ecosconfig(f"--config={work.directory}/ecos.ecc", "new", "board", cwd=work.root)


def test_a_licence_file_may_link_into_the_repository_and_no_further(work):
    configure(work, "", status=0)
    top = work.repository / "p/current"
    write(top / "package.meta", "license CLOSED\nlicense_file COPYING")
    for folder, is_read in [(work.repository, True), (work.root, False)]:
        (top / "COPYING").unlink(missing_ok=True)
        (top / "COPYING").symlink_to(write(folder / "terms", "hunter2"))
        result = work.ecosconfig("check")
        assert ("leads out of the package" not in result.stdout) == is_read
    assert "hunter2" not in work.ecosconfig("sbom", status=None).stdout


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("repository/ecos.db", "ecosconfig list"),
        ("repository/ecos.db", "ecosadmin list"),
        ("repository/p/current/package.meta", "ecosconfig check"),
        ("work/ecos.ecc", "ecosconfig check"),
        ("work/ecos.ecc", "ecosconfig new board"),
        ("work/ecos.site", "ecosconfig check"),
        ("work/x.ecm", "ecosconfig import x.ecm"),
        ("work/x.ecm", "ecosconfig export x.ecm"),
    ],
)
def test_a_fifo_is_refused(work, name, command):
    configure(work, "", status=0)
    path = work.root / name
    path.unlink(missing_ok=True)
    os.mkfifo(path)
    result = work.run(*command.split(), status=1, timeout=20)
    assert path.name in result.stdout + result.stderr


def test_a_pipe_that_the_user_names_is_read(work):
    configure(work, "cdl_option A {}", status=0)
    work.ecosconfig("import", "/dev/stdin", stdin="cdl_option A { user_value 1 }")
    assert work.ecosconfig("get", "A").stdout == "1\n"
