"""diff and extract, and the faults of a layer that layers and check report."""

import json
import shutil

import pytest
from distributions import package_record, snapshot, target_record
from harness import write

SOURCE = "/* $Id$ */\nint watts;\nint volts;\n"
RULES = """\
ACTUAL_CFLAGS = $(CFLAGS) {}
%.o.d: %.c
\tmkdir -p $(@D)
\t$(CC) -c $(INCLUDE_PATH) $(ACTUAL_CFLAGS) -o $(@D)/$(OBJECT_PREFIX)_$(notdir $*).o $<
\ttouch $@
"""


def lamp_cdl(watts="40", more="cdl_option CYGFUN_OLD {}"):
    option = f"cdl_option CYGNUM_WATTS {{ flavor data; default_value {{ {watts} }} }}"
    return f"cdl_package CYGPKG_LAMP {{\n{option}\n{more}\n}}\n"


def template(version, *shorts):
    lines = "".join(f"    package CYGPKG_{short.upper()} {version} ;\n" for short in shorts)
    return f"cdl_configuration default {{\n{lines}}};\n"


def write_tree(top, files):
    for name, content in files.items():
        write(top / name, content)
    return top


def stock(version="current"):
    records = [package_record(short) for short in ("lamp", "fan", "cpu")]
    return {
        "ecos.db": "".join(records) + target_record("desk", "CYGPKG_CPU") + target_record("bike"),
        f"lamp/{version}/cdl/lamp.cdl": lamp_cdl(),
        f"lamp/{version}/src/lamp.c": SOURCE,
        f"lamp/{version}/src/old.c": "int old;\n",
        f"fan/{version}/fan.cdl": "cdl_package CYGPKG_FAN {}\n",
        f"cpu/{version}/cpu.cdl": "cdl_package CYGPKG_CPU { hardware }\n",
        f"templates/default/{version}.ect": template(version, "lamp"),
        "pkgconf/rules.mak": "# ACTUAL_CFLAGS\n",
    }


@pytest.fixture
def base(work):
    return write_tree(work.directory / "base", stock())


@pytest.fixture
def fork(work):
    """A release that went through CVS and Windows, and has no real change yet."""
    files = stock("v3_0") | {"lamp/v3_0/CVS/Entries": "", "lamp/v3_0/src/lamp.c~": ""}
    files["lamp/v3_0/src/lamp.c"] = SOURCE.replace("$Id$", "$Id: lamp.c,v 1.4 ann Exp $")
    files = {name: text.replace("\n", "\r\n").encode() for name, text in files.items()}
    return write_tree(work.directory / "fork", files)


def change_much(fork):
    records = [package_record(short) for short in ("lamp", "uart")]
    records.append(package_record("cpu", more="hardware\n"))
    targets = target_record("desk", "CYGPKG_CPU", "CYGPKG_UART") + target_record("boat")
    shutil.rmtree(fork / "fan")
    (fork / "lamp/v3_0/src/old.c").unlink()
    changes = {
        "ecos.db": "".join(records) + targets,
        "lamp/v3_0/cdl/lamp.cdl": lamp_cdl("60", "cdl_option CYGFUN_NEW { default_value 1 }"),
        "lamp/v3_0/src/lamp.c": SOURCE.replace("volts", "amps"),
        "lamp/v3_0/src/new file.c": "int fresh;\n",
        "uart/v3_0/uart.cdl": "cdl_package CYGPKG_UART { hardware }\n",
        "templates/default/v3_0.ect": template("v3_0", "lamp", "cpu"),
        "pkgconf/rules.mak": "# ACTUAL_CFLAGS, changed\n",
    }
    write_tree(fork, changes)


def test_line_ends_cvs_and_the_name_of_an_only_version_do_not_count(work, base, fork):
    for options in ([], ["--patch"]):
        result = work.ecosadmin("diff", base, fork, "--exit-code", *options)
        assert (result.stdout, result.stderr) == ("", "")


@pytest.mark.parametrize(
    ("before", "after"),
    [(b"\0\r\n", b"\0\n"), (b"$Price: 1 $", b"$Price: 2 $"), (b"$Id: a\nb $", b"$Id: a\nc $")],
)
def test_what_only_looks_like_noise_counts(work, base, fork, before, after):
    write(base / "fan/current/data", before)
    write(fork / "fan/v3_0/data", after)
    assert "~ data" in work.ecosadmin("diff", base, fork, "--exit-code", status=1).stdout


def test_diff_lists_what_came_went_and_changed(work, base, fork):
    change_much(fork)
    assert work.ecosadmin("diff", base, fork).stdout.splitlines() == [
        "~ record of package CYGPKG_CPU",
        "    ~ hardware: no -> yes",
        "- package CYGPKG_FAN current",
        "~ package CYGPKG_LAMP current -> v3_0",
        "    ~ cdl/lamp.cdl",
        "    ~ src/lamp.c",
        "    + src/new file.c",
        "    - src/old.c",
        "    - option CYGFUN_OLD",
        "    ~ option CYGNUM_WATTS: default 40 -> 60",
        "    + option CYGFUN_NEW",
        "+ package CYGPKG_UART v3_0",
        "- target bike",
        "+ target boat",
        "~ target desk",
        "    + packages CYGPKG_UART",
        "~ template default current -> v3_0",
        "    + package CYGPKG_CPU",
        "~ file pkgconf/rules.mak",
    ]
    document = json.loads(work.ecosadmin("diff", base, fork, "--json").stdout)
    changes = [each["change"] for each in document["packages"]]
    assert changes == ["changed", "removed", "changed", "added"] and not document["equal"]
    watts = document["packages"][2]["versions"][0]["options"][1]
    assert watts == {"name": "CYGNUM_WATTS", "change": "changed", "before": "40", "after": "60"}


def test_the_patch_turns_one_repository_into_the_other(work, base, fork):
    change_much(fork)
    (fork / "cpu").rename(fork / "hal")
    write(
        fork / "ecos.db", (fork / "ecos.db").read_text().replace("directory cpu", "directory hal")
    )
    work.run("patch", "-p1", cwd=base, stdin=work.ecosadmin("diff", base, fork, "--patch").stdout)
    work.ecosadmin("diff", base, fork, "--exit-code")


def test_dot_files_and_empty_files_are_part_of_a_fork(work, base, fork):
    litter = (".cvsignore", ".gitignore", ".svn/entries", ".DS_Store", "src/.lamp.c.swp")
    write_tree(fork / "lamp/v3_0", dict.fromkeys(litter, "x\n"))
    work.ecosadmin("diff", base, fork, "--exit-code")
    write_tree(fork / "lamp/v3_0", {"src/.config": "WATTS=60\n", "include/empty.h": ""})
    patch = work.ecosadmin("diff", base, fork, "--patch").stdout
    assert "+WATTS=60" in patch and "Only in b, and empty: lamp/current/include/empty.h" in patch
    work.ecosadmin("extract", fork, "--base", base, "-o", "layer")
    assert work.read("layer/lamp/current/src/.config") == "WATTS=60\n"
    assert work.ecosadmin("layers", "--srcdir", f"layer:{base}").stderr == ""


def test_the_top_of_an_ecos_tree_is_not_its_repository(work, base):
    shutil.copytree(base, work.directory / "ecos/packages")
    assert "did you mean ecos/packages?" in work.ecosadmin("diff", base, "ecos", status=1).stderr


def test_two_versions_of_a_package(work):
    work.package("CYGPKG_LAMP", lamp_cdl("(1+2)"), "v1")
    work.package("CYGPKG_LAMP", lamp_cdl("1 + 2"), "v2")
    broken = work.package("CYGPKG_LAMP", lamp_cdl(more="no_such_property"), "v3")
    (broken / "loop").symlink_to(".")
    assert work.ecosadmin("diff", "lamp", "v1", "v2").stdout.splitlines() == [
        "~ package CYGPKG_LAMP v1 -> v2",
        "    ~ cdl/lamp.cdl",
    ]
    assert (
        "+++ b/lamp/v1/cdl/lamp.cdl" in work.ecosadmin("diff", "lamp", "v1", "v2", "--patch").stdout
    )
    assert work.ecosadmin("diff", "lamp", "v1", "v1", "--exit-code").stdout == ""
    result = work.ecosadmin("diff", "lamp", "v1", "v3")
    assert result.stdout.count("\n") == 2 and "options of CYGPKG_LAMP are not" in result.stderr
    assert "has no version v4" in work.ecosadmin("diff", "lamp", "v1", "v4", status=1).stderr


def headers(work, search_path, name):
    directory = work.directory / name
    directory.mkdir()
    for words in (["new", "desk"], ["tree"]):
        result = work.ecosconfig(f"--srcdir={search_path}", *words, cwd=directory)
        assert "not installed" not in result.stderr
    found = snapshot(directory / "install/include/pkgconf")
    return {
        name: text for name, text in found.items() if name.endswith(".h") and name != "system.h"
    }


def test_the_layer_over_the_base_is_the_fork_less_its_deletions(work, base, fork):
    change_much(fork)
    assert (
        "would extract"
        in work.ecosadmin("extract", fork, "--base", base, "-o", "x", "--dry-run").stdout
    )
    assert not (work.directory / "x").exists()
    result = work.ecosadmin("extract", "fork", "--base", "base", "-o", "new/layer")
    assert result.stdout.splitlines() == [
        "extracting package CYGPKG_CPU current",
        "extracting package CYGPKG_LAMP current",
        "extracting package CYGPKG_UART v3_0",
        "extracting target boat",
        "extracting target desk",
        "extracting template default current",
        "extracting file pkgconf/rules.mak",
        "a layer cannot express the deletion of package CYGPKG_FAN current",
        "a layer cannot express the deletion of target bike",
        "use it with ECOS_REPOSITORY=new/layer:base",
    ]
    assert "the version macros of 2 packages will differ" in result.stderr
    layer = work.directory / "new/layer"
    assert not [name for name in snapshot(layer) if "CVS" in name or name.startswith(".")]
    assert work.ecosadmin("diff", fork, f"{layer}:{base}").stdout.splitlines() == [
        "+ package CYGPKG_FAN current",
        "+ target bike",
    ]
    assert headers(work, f"{layer}:{base}", "layered") == headers(work, fork, "forked")
    assert (
        "is not empty"
        in work.ecosadmin("extract", fork, "--base", base, "-o", layer, status=1).stderr
    )


def test_a_forks_rules_also_build_the_packages_that_it_left_alone(board):
    work, base = board.work, board.work.repository
    board.package("demo", "compile a.c", {"src/a.c": "int BELL;\n"})
    write(base / "pkgconf/rules.mak", RULES.format("-DBELL=upstream"))
    fork = shutil.copytree(base, work.root / "fork")
    write(fork / "pkgconf/rules.mak", RULES.format("-DBELL=erratum"))
    work.ecosadmin("extract", fork, "--base", base, "-o", work.root / "layer")
    work.env["ECOS_REPOSITORY"] = f"{work.root}/layer:{base}"
    board.start()
    board.build()
    assert "erratum" in work.run("nm", board.install / "lib/libtarget.a").stdout


def test_of_several_versions_only_those_that_differ_are_extracted(work, base):
    shutil.copytree(base / "fan/current", base / "fan/v1")
    fork = shutil.copytree(base, work.directory / "fork")
    write(fork / "fan/v1/fan.c", "")
    shutil.move(fork / "fan/current", fork / "fan/v2")
    result = work.ecosadmin("extract", fork, "--base", base, "-o", "layer", "--json")
    document = json.loads(result.stdout)
    assert [each["version"] for each in document["extracted"]] == ["v1", "v2"]
    assert document["inexpressible"] == [
        {"kind": "package", "name": "CYGPKG_FAN", "version": "current"}
    ]


def test_layers_says_which_hidden_things_differ(work, base):
    own = write_tree(work.directory / "own", stock() | {"lamp/current/src/old.c": "int other;"})
    write(own / "fan/current/fan.cdl", b"cdl_package CYGPKG_FAN {}\r\n")
    write(own / "ecos.db", stock()["ecos.db"].replace("packages {  }", "packages { CYGPKG_CPU }"))
    result = work.ecosadmin("layers", "--srcdir", f"{own}:{base}")
    differing = [line.split(",")[0] for line in result.stdout.splitlines() if "(differs)" in line]
    assert differing == ["  package CYGPKG_LAMP current", "  target bike"]
    assert result.stderr == ""


@pytest.mark.parametrize("command", ["layers", "check"])
def test_unread_files_and_a_target_that_lost_packages_are_reported(work, base, command):
    files = {"ecos.db": target_record("desk"), "lamp/current/src/lamp.c": "", "README": ""}
    own = write_tree(work.directory / "own", files | {"templates/mine.ect": "", ".git/x/y": ""})
    write(base / "notes/unread", "")
    result = work.ecosadmin(command, "--srcdir", f"{own}:{base}")
    said = result.stdout + result.stderr
    assert "nothing reads these files of this layer:\n  lamp/current/src/lamp.c\n" in said
    assert "  templates/mine.ect\n  a layer supplies a version whole" in said
    assert f"ecos.db:1: warning: target desk hides that of {base}, but lacks its CYGPKG_CPU" in said
    assert said.count("nothing reads") == 1
