"""add, remove, merge and clean on repositories that are not empty, tidy or sound."""

import json
import os
import shutil
import subprocess

import pytest
from distributions import (
    QUESTION,
    add,
    database,
    make_archive,
    package,
    package_record,
    refused,
    refused_archive,
    snapshot,
    target_record,
)
from harness import BUILD, write

HAND_WRITTEN = """\
# Copyright \xa9 somebody
set where fan

package CYGPKG_FAN {
\talias { "Fan \xe9" fan } ;# odd
\tdirectory $where/
\tscript fan.cdl
}
# the board
target desk {
\talias { Desk }
\tpackages {
\t\tCYGPKG_FAN
\t}
\tdescription "A \\[small\\] \\"desk\\"."
}
"""


@pytest.mark.parametrize("start", ["", "\xef\xbb\xbf"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_the_database_is_edited_and_not_regenerated(work, line_end, start):
    def as_saved(text):
        return start + text.replace("\n", line_end)

    path = write(work.repository / "ecos.db", as_saved(HAND_WRITTEN).encode("latin-1"))
    path.chmod(0o640)
    before = snapshot(work.repository)
    result = add(work, package(records=target_record("desk", "CYGPKG_LAMP", "CYGPKG_GONE")))
    assert result.stdout.endswith("processing target desk\nadding CYGPKG_LAMP to target desk\n")
    assert "does not gain the unknown package CYGPKG_GONE" in result.stderr
    extended = HAND_WRITTEN.replace("\t\tCYGPKG_FAN\n", "\t\tCYGPKG_FAN\n\t\tCYGPKG_LAMP\n")
    assert database(work) == as_saved(extended + "\n" + package_record("lamp"))
    assert work.ecosadmin("remove", "LAMP").stdout == (
        "removing package CYGPKG_LAMP\nremoving CYGPKG_LAMP from desk target record\n"
    )
    assert snapshot(work.repository) == before and path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("packages {A}", "packages {A CYGPKG_LAMP}"),
        ("packages A", "packages { A CYGPKG_LAMP }"),
        ('packages "A"', "packages { A CYGPKG_LAMP }"),
        ('packages {"A"}', "packages { A CYGPKG_LAMP }"),
        ("packages {}", "packages { CYGPKG_LAMP}"),
        ("", "\n    packages { CYGPKG_LAMP }\n"),
    ],
)
def test_a_known_target_gains_a_package_however_its_list_is_written(work, old, new):
    write(work.repository / "ecos.db", f"target t {{alias T;{old}}}")
    add(work, package(records=target_record("t", "CYGPKG_LAMP")))
    assert database(work) == f"target t {{alias T;{new}}}\n\n" + package_record("lamp")


def test_computed_records_are_spelt_out_when_they_come_in(work):
    records = """
        set d lamp
        package CYGPKG_LAMP { alias {L}; directory $d; script $d.cdl; hardware; description {a [b]} }
        foreach t {a b} { target $t { alias $t; packages CYGPKG_LAMP; enable X; disable Y; set_value Z "1 2" } }
    """
    add(work, package() | {"pkgadd.db": records})
    assert "$" not in database(work) and 'description "a \\[b\\]"' in database(work)
    assert database(work).count('enable { X }\n    disable { Y }\n    set_value Z "1 2"') == 2
    assert work.ecosadmin("check").stdout == ""


def test_a_computed_record_is_not_edited(work):
    add(work, package())
    work.record("foreach n {A B} { package $n { alias $n; directory $n; script x } }")
    assert "Tcl computes it" in refused(work, "remove", "A")
    work.record("target t { alias T; packages [list CYGPKG_LAMP] }")
    assert "record of t" in refused(work, "remove", "lamp")


def test_records_that_nobody_would_read_are_not_appended(work):
    work.record("return")
    assert "would not read back" in refused_archive(work, package())


def test_a_linked_database_stays_a_link(work):
    (work.repository / "ecos.db").rename(work.repository / "real.db")
    (work.repository / "ecos.db").symlink_to("real.db")
    add(work, package(), "--srcdir=../repository")
    assert (work.repository / "ecos.db").is_symlink() and database(work) == package_record("lamp")


def test_a_second_version_keeps_the_record(work):
    add(work, package())
    add(work, package(version="v2") | {"pkgadd.db": package_record("lamp", more="hardware\n")})
    assert database(work) == package_record("lamp")
    assert work.ecosadmin("list").stdout == "CYGPKG_LAMP: v2 v1\n"
    assert "never be found" in refused_archive(work, package(version="v3", directory="elsewhere"))
    renamed = {"pkgadd.db": package_record("lamp").replace("lamp.cdl", "x"), "lamp/v3/x": ""}
    assert "lacks lamp.cdl" in refused_archive(work, renamed)
    assert "no version" in refused_archive(work, renamed | {"pkgadd.db": package_record("lamp")})
    assert add(work, {"pkgadd.db": package_record("lamp")}).stderr == ""


def test_an_installed_version_is_replaced_only_by_force(work):
    add(work, package())
    clean = snapshot(work.repository)
    assert "CYGPKG_LAMP v1 is already installed, with the same files" in add(work, package()).stdout
    write(work.repository / "lamp/v1/src/lamp.c", "int lump;\n")
    write(work.repository / "lamp/v1/notes", "mine")
    (work.repository / "lamp/v1/cdl/lamp.cdl").unlink()
    complaint = refused_archive(work, package())
    for line in ("src/lamp.c (differs)", "notes (only in the", "cdl/lamp.cdl (not installed)"):
        assert line in complaint
    assert "replacing CYGPKG_LAMP v1" in add(work, package(), "--force").stdout
    assert snapshot(work.repository) == clean


def test_an_alias_clash_is_a_warning_and_then_needs_the_name(work):
    add(work, package("fan"))
    clashing = package() | {"pkgadd.db": package_record("lamp").replace(" lamp }", " Fan }")}
    assert (
        "alias `Fan` of package CYGPKG_LAMP clashes with CYGPKG_FAN" in add(work, clashing).stderr
    )
    assert add(work, package("bell")).stderr == ""
    assert "fits both CYGPKG_FAN and CYGPKG_LAMP" in refused(work, "remove", "fan")
    work.ecosadmin("remove", "CYGPKG_LAMP")
    work.ecosadmin("remove", "fan")


def test_nothing_is_written_or_deleted_through_a_link_that_leads_out(work):
    add(work, package(directory="io/lamp") | package(directory="io/lamp", version="v2"))
    outside = (work.repository / "io").rename(work.root / "outside")
    (work.repository / "io").symlink_to(outside)
    before = snapshot(outside)
    assert "leads out" in refused_archive(work, package("fan", directory="io/fan"))
    assert "a link leads" in refused(work, "remove", "lamp", "--version", "v1")
    assert "files of CYGPKG_LAMP stay" in work.ecosadmin("remove", "lamp").stderr
    assert snapshot(outside) == before


def test_remove_takes_versions_then_empty_parents(work):
    add(work, package(directory="a/b/c") | package(directory="a/b/c", version="v2"))
    write(work.repository / "a/ChangeLog", "kept")
    template = work.template("tiny", "-template CYGPKG_LAMP")
    work.template("other", "CYGPKG_LAMPS")
    assert "version v* not found" in refused(work, "remove", "lamp", "--version", "v*")
    assert "did you mean lamp?" in refused(work, "remove", "lampe")
    result = work.ecosadmin("--version=v1", "-remove=lamp")
    assert result.stdout == "removing package CYGPKG_LAMP v1\n"
    assert os.listdir(work.repository / "a/b/c") == ["v2"]
    result = work.ecosadmin("remove", "lamp", "--version", "v2")
    assert result.stdout == "removing package CYGPKG_LAMP\n"
    assert result.stderr.endswith(f"these templates still name CYGPKG_LAMP:\n  {template}\n")
    assert os.listdir(work.repository / "a") == ["ChangeLog"] and database(work) == ""


def test_remove_takes_a_linked_version_without_what_it_leads_to(work):
    add(work, package())
    source = work.write("checkout/lamp.cdl", "")
    (work.repository / "lamp/current").symlink_to(source.parent)
    work.ecosadmin("remove", "lamp")
    assert source.exists() and snapshot(work.repository) == {"ecos.db": b""}


def test_shared_files_stay_while_a_record_uses_them(work):
    add(work, package() | package(version="v2"))
    work.record(package_record("twin", "lamp/"))
    assert "CYGPKG_TWIN uses them too" in refused(work, "remove", "lamp", "--version", "v1")
    assert "stay" in work.ecosadmin("remove", "lamp").stderr
    assert work.ecosadmin("list").stdout == "CYGPKG_TWIN: v2 v1\n"
    work.ecosadmin("remove", "twin")
    assert list(snapshot(work.repository)) == ["ecos.db"]


@pytest.mark.parametrize(
    "body",
    ["", "colour red"]
    + [
        f"directory {path}"
        for path in ['""', ".", "..", "../work", "io", "io/lamp/v1", "templates"]
    ],
)
def test_removing_a_faulty_record_deletes_no_file(work, body):
    add(work, package(directory="io/lamp"))
    work.template("tiny")
    write(work.repository / "io/unregistered/v1/x", "")
    work.write("v1/x", "")
    before = snapshot(work.root)
    work.record(f"\npackage CYGPKG_BAD {{ {body} }}")
    assert "CYGPKG_BAD" in work.ecosadmin("list").stdout
    assert "ecos.db:7: warning" in work.ecosadmin("check").stdout
    work.ecosadmin("remove", "CYGPKG_BAD")
    assert snapshot(work.root) == before


@pytest.mark.parametrize("fault", ["", "\n error oops }", '\n description "open }', "}}"])
def test_a_record_that_breaks_the_script_hides_no_other_and_can_be_removed(work, fault):
    add(work, package(records=target_record("desk", "CYGPKG_LAMP")))
    sound = "# About the lamp\n" + database(work)
    write(work.repository / "bad/v1/bad.cdl", "")
    write(work.repository / "ecos.db", f"package BAD {{\n directory bad\n{fault}\n{sound}".encode())
    result = work.ecosadmin("list", status=1)
    assert "BAD: " in result.stdout and "CYGPKG_LAMP: v1" in result.stdout
    assert "ecos.db:" in result.stderr
    assert "mend the database" in refused_archive(work, package("fan"))
    work.ecosadmin("remove", "BAD")
    assert database(work) == sound


def test_a_package_without_versions_or_without_a_directory_can_be_removed(work):
    work.record(package_record("lamp", "io/lamp") + package_record("fan") * 2)
    (work.repository / "io/lamp").mkdir(parents=True)
    work.ecosadmin("remove", "lamp")
    work.ecosadmin("remove", "fan")
    assert list(snapshot(work.repository)) == ["ecos.db"] and database(work).strip() == ""


def test_clean_prunes_targets(work):
    kept = package_record("lamp") + target_record("sound", "CYGPKG_LAMP")
    write(work.repository / "ecos.db", kept + target_record("t", "X", "CYGPKG_LAMP", "Y"))
    work.record("template old { packages { X } }")
    dirty = database(work)
    assert work.ecosadmin("clean").stdout.splitlines() == [
        "removing X from t target record",
        "removing Y from t target record",
        "removing template old",
    ]
    assert database(work) == kept + target_record("t", "CYGPKG_LAMP")
    write(work.repository / "ecos.db", dirty)
    assert "removing target t\n" in work.ecosadmin("clean", "--remove_targets").stdout
    assert database(work) == kept


def test_merge_copies_what_is_absent_byte_for_byte(work):
    add(work, package())
    files = package() | package(version="v2") | package("fan", directory="io/fan")
    files |= package("io") | dict.fromkeys(["NEWS", "pkgconf/a", "pkgconf/a~"], "x\r\n")
    files |= {"templates/t/v1.ect": "", "lamp/v1/new": "", "lamp/v2/a.bin": "\r\n", ".hidden": ""}
    del files["pkgadd.db"]
    records = package_record("lamp") + package_record("io") + package_record("fan", "io/fan")
    for name, text in (files | {"ecos.db": records + target_record("t", "GONE")}).items():
        work.write(f"other/{name}", text.encode())
    (work.directory / "other/lamp/v2/link").symlink_to("a.bin")
    assert "  lamp/v1/new (only theirs)\n  --keep_ours" in refused(work, "merge", "other")
    assert work.ecosadmin("merge", "other", "--keep_ours").stdout.splitlines()[3:] == [
        "processing target t",
        "copying CYGPKG_LAMP v2",
        "copying CYGPKG_IO v1",
        "copying CYGPKG_FAN v1",
        "copying pkgconf file a",
        "copying templates file t/v1.ect",
        "copying file NEWS",
    ]
    assert snapshot(work.repository / "lamp/v2") == snapshot(work.directory / "other/lamp/v2")
    assert not (work.repository / "lamp/v1/new").exists() and "GONE" in database(work)
    assert "copying" not in work.ecosadmin("merge", "other", "--keep_ours").stdout


@pytest.mark.parametrize("text", [None, "package X {}", package_record("x", "../x")])
def test_merge_refuses_a_faulty_repository(work, text):
    work.write("other/NEWS", "")
    if text:
        work.write("other/ecos.db", text)
    assert ("other/ecos.db" if text else "no ecos.db in other") in refused(work, "merge", "other")


def test_only_the_first_entry_of_a_search_path_is_changed(work):
    add(work, package(records=target_record("desk", "CYGPKG_LAMP")))
    base = snapshot(work.repository)
    work.ecosadmin("init", "--empty", "top")
    path = f"--srcdir=top:{work.repository}"
    assert "not in the first entry" in refused(work, path, "remove", "lamp")
    add(work, {"pkgadd.db": package_record("lamp")}, path)
    assert "CYGPKG_LAMP" not in work.read("top/ecos.db")
    add(work, package(version="v2"), path)
    add(work, package("fan", records=target_record("desk", "CYGPKG_FAN")), path)
    assert target_record("desk", "CYGPKG_LAMP", "CYGPKG_FAN") in work.read("top/ecos.db")
    assert work.ecosadmin(path, "list").stdout == "CYGPKG_LAMP: v2 v1\nCYGPKG_FAN: v1\n"
    assert work.ecosadmin(path, "remove", "lamp").stdout == "removing package CYGPKG_LAMP\n"
    assert "CYGPKG_LAMP" in work.read("top/ecos.db") and snapshot(work.repository) == base


def test_a_dry_run_says_what_would_change_and_touches_nothing(work):
    add(work, package())
    archive = make_archive(work.directory / "fan.epk", package("fan") | {"pkgadd.txt": "Be kind."})
    shutil.copytree(work.repository, work.directory / "other")
    work.write("other/NEWS", "")
    before = snapshot(work.repository), work.repository.stat().st_mtime_ns
    for words, ending in [
        (["add", archive], "would install fan/v1\nwould edit ecos.db\n"),
        (["remove", "lamp"], "would remove lamp/v1\nwould edit ecos.db\n"),
        (["merge", "other"], "would install NEWS\n"),
        (["clean"], "would change nothing\n"),
    ]:
        assert work.ecosadmin(*words, "--dry-run").stdout.endswith(ending)
    assert (snapshot(work.repository), work.repository.stat().st_mtime_ns) == before


def test_one_version_goes_alone_when_a_package_has_two_records(work):
    add(work, package())
    work.record(package_record("lamp", "more") * 2)
    for version in ("v2", "v3"):
        write(work.repository / "more" / version / "lamp.cdl", "")
    for version in ("v1", "v3"):
        result = work.ecosadmin("remove", "lamp", "--version", version)
        assert result.stdout == f"removing package CYGPKG_LAMP {version}\n"
    assert os.listdir(work.repository / "more") == ["v2"] and "CYGPKG_LAMP" in database(work)


@pytest.mark.parametrize(
    ("entry", "directory"), [("lamp", "v1"), ("../later", "../repository/lamp")]
)
def test_files_stay_while_a_later_entry_of_the_search_path_uses_them(work, entry, directory):
    add(work, package())
    later = write(work.repository / entry / "ecos.db", package_record("fan", directory)).parent
    work.ecosadmin("remove", "lamp", f"--srcdir={work.repository}:{later}")
    assert (work.repository / "lamp/v1/src/lamp.c").exists() and database(work) == ""


def test_files_stay_while_a_version_is_a_link_to_them(work):
    add(work, package())
    add(work, package("fan"))
    (work.repository / "lamp/current").symlink_to("v1")
    assert "current is a link to them" in refused(work, "remove", "lamp", "--version", "v1")
    work.ecosadmin("remove", "lamp", "--version", "current")
    (work.repository / "fan/v2").symlink_to("../lamp/v1")
    assert "CYGPKG_FAN v2 is a link to them" in work.ecosadmin("remove", "lamp").stderr
    assert (work.repository / "fan/v2/src/lamp.c").exists()


def test_a_computed_target_does_not_block_removing_a_package_that_it_lacks(work):
    add(work, package())
    work.record("foreach t desk { target $t { alias d; packages GONE } }")
    assert "Tcl computes it" in refused(work, "clean")
    result = work.ecosadmin("remove", "lamp")
    assert result.stdout == "removing package CYGPKG_LAMP\n" and "desk keeps" in result.stderr


def test_an_edit_made_while_the_licence_waits_is_not_lost(work):
    archive = make_archive(work.directory / "x.epk", package() | {"pkgadd.txt": "Terms"})
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    words = [BUILD / "ecosadmin", "add", archive]
    with subprocess.Popen(words, env=work.env, text=True, **pipes) as adding:
        prompt = f"Terms\n{QUESTION}"
        assert adding.stdout.read(len(prompt)) == prompt
        work.record("# mine")
        _, complaint = adding.communicate("y\n", timeout=120)
    assert adding.returncode == 1 and "changed the file meanwhile" in complaint
    assert snapshot(work.repository) == {"ecos.db": b"# mine\n"}


@pytest.mark.parametrize(
    ("directory", "more", "message"),
    [
        ("lamp", "", "lamp/v1 exists already, with other files"),
        ("fan", package_record("blade", "fan/v1/blade"), "fan/v1 holds another package"),
    ],
)
def test_merge_brings_no_record_without_its_files(work, directory, more, message):
    add(work, package())
    work.write("other/ecos.db", package_record("fan", directory) + more)
    work.write(f"other/{directory}/v1/fan.cdl", "")
    assert message in refused(work, "merge", "other")


def test_merge_copies_a_template_that_is_a_link(work):
    work.write("other/ecos.db", "")
    work.write("other/templates/tiny/v1.ect", "# tiny")
    (work.directory / "other/templates/default").symlink_to("tiny")
    work.ecosadmin("merge", "other")
    assert (work.repository / "templates/default/v1.ect").read_text() == "# tiny"


def test_merging_a_later_entry_of_the_search_path_brings_all_its_records(work):
    add(work, package(records=target_record("desk", "CYGPKG_LAMP")))
    work.record(package_record("absent"))
    work.ecosadmin("init", "--empty", "top")
    work.ecosadmin(f"--srcdir=top:{work.repository}", "merge", work.repository)
    merged, original = (
        json.loads(work.ecosadmin("list", "--json", "--srcdir", root).stdout)
        for root in ("top", work.repository)
    )
    assert (merged["packages"], merged["targets"]) == (original["packages"], original["targets"])


def test_a_version_in_a_later_entry_is_named_when_it_is_hidden_or_cannot_go(work):
    add(work, package())
    work.ecosadmin("init", "--empty", "top")
    path = f"--srcdir=top:{work.repository}"
    assert add(work, package(version="v2"), path).stderr == ""
    errors = refused(work, path, "remove", "lamp", "--version", "v1")
    assert "CYGPKG_LAMP v1 is not in the first entry" in errors
    assert f"v1 is installed in {work.repository} too" in add(work, package(), path).stderr


def test_a_setting_that_a_known_target_does_not_gain_is_a_warning(work):
    record = "target desk {{ alias {{ Desk }}\nenable {{ {} }}\nset_value CYGNUM_BAUD {}\n}}\n"
    add(work, package(records=record.format("CYGFUN_A", 9600)))
    before = database(work)
    errors = add(
        work, package(version="v2", records=record.format("CYGFUN_A CYGFUN_B", 300))
    ).stderr
    assert [line for line in errors.splitlines() if "warning" in line] == [
        f"pkgadd.db:{line}: warning: target desk is known already, so {what} is not taken over"
        for line, what in ((7, "`enable` of CYGFUN_B"), (8, "`set_value` of CYGNUM_BAUD"))
    ]
    assert database(work) == before
