"""The habits that people bring from other tools, and the slips that they make."""

import json

import pytest
from one_package import stored

PROGRAMS = ["ecosconfig", "ecosadmin", "ecoscache"]
BELL = """
cdl_package CYGPKG_BELL {
    cdl_option LOUD { default_value 1 }
    cdl_option DELAY { flavor booldata; default_value 5 }
    cdl_option MODE { flavor booldata; legal_values { "on" "off" }; default_value 0 }
    cdl_option RINGS { flavor data; default_value 1 }
    cdl_option ANSWER { flavor data; default_value { "yes" } }
}
"""


@pytest.fixture
def desk(work):
    work.bell = work.package("CYGPKG_BELL", BELL)
    work.package("CYGPKG_LAMP")
    work.target("desk")
    work.target("bellhop")
    work.template("default", "CYGPKG_BELL")
    work.env["HOME"] = str(work.root)
    work.ecosconfig("new", "desk")
    return work


@pytest.mark.parametrize(("program", "command"), list(zip(PROGRAMS, ["new", "pack", "prune"])))
def test_every_way_to_ask_for_help(work, program, command):
    usage = work.run(program, "--help").stdout
    assert work.run(program, "-h").stdout == work.run(program, "help").stdout == usage
    own = work.run(program, "help", command).stdout
    assert own.startswith(f"Usage: {program} {command} ")
    assert work.run(program, command, "-h").stdout == own
    assert f"did you mean {command}?" in work.run(program, "help", command + "x", status=1).stderr


@pytest.mark.parametrize("program", PROGRAMS)
@pytest.mark.parametrize("line", ["nonsense", "--nonsense"])
def test_a_mistake_gets_two_lines_and_the_document(work, program, line):
    result = work.run(program, line, status=1)
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 2)
    document = json.loads(work.run(program, line, "--json", status=1).stdout)
    assert not document["ok"] and line in document["messages"][0]["text"]


def test_help_on_a_family_of_commands(work):
    assert "  abi record PACKAGE" in work.ecosadmin("help", "abi").stdout
    assert work.ecosadmin("help", "licence", "record").stdout.startswith("Usage: ecosadmin license")


def test_bundled_letters_and_the_end_of_flags(desk):
    assert "not `x`" in desk.ecosconfig("build", "-kjx", status=1).stderr
    assert "not `y`" in desk.ecosconfig("-nj", "y", "build", status=1).stderr
    desk.ecosconfig("export", "--", "--help")
    assert "CYGPKG_BELL" in desk.read("--help")


def test_licence_is_license(desk):
    (desk.bell / "package.meta").write_text("licence_flags commercial\n")
    assert "commercial" in desk.ecosconfig("resolve", status=1).stdout
    desk.write("ecos.site", "allow_licence commercial\n")
    assert desk.ecosconfig("resolve").stderr == ""


@pytest.mark.parametrize("slip", ["license_flag", "licence_flag", "License_flags"])
def test_a_near_miss_in_package_meta_is_an_error(desk, slip):
    (desk.bell / "package.meta").write_text(f"{slip} commercial\n")
    errors = desk.ecosconfig("-i", "resolve", status=1).stderr
    assert (
        f"package.meta:1: error: unknown command `{slip}`\n  did you mean license_flags" in errors
    )


def test_a_near_miss_in_the_site_is_an_error(desk):
    desk.write("ecos.site", "require_license\n")
    assert "did you mean require_licenses?" in desk.ecosconfig("check", status=1).stderr


@pytest.mark.parametrize("word", ["false", "no", "off", "No", "OFF"])
def test_a_word_for_no_never_enables(desk, word):
    desk.ecosconfig("set", f"LOUD={word}", f"DELAY={word}", f"ANSWER={word}")
    assert stored(desk, "user") == {"LOUD": "0", "DELAY": "0 5", "ANSWER": word}
    assert "set RINGS=0" in desk.ecosconfig("set", f"RINGS={word}", status=1).stderr


def test_off_is_data_where_it_is_a_legal_value(desk):
    desk.ecosconfig("set", "MODE=off", "LOUD=yes")
    assert stored(desk, "user") == {"LOUD": "1", "MODE": "1 off"}


def test_a_tilde_is_the_home_directory(desk):
    desk.ecosconfig("--srcdir=~/repository:~/repository", "--config=~/a.ecc", "new", "desk")
    desk.ecosconfig("export", "~/a.ecm", env={"ECOS_REPOSITORY": "~/repository"})
    assert (desk.root / "a.ecc").exists() and (desk.root / "a.ecm").exists()
    desk.write("ecos.site", "cache ~/site\n")
    for store, flags, env in [
        ("site", [], {}),
        ("flag", ["--store=~/flag"], {}),
        ("variable", [], {"ECOS_CACHE": "~/variable"}),
    ]:
        document = json.loads(desk.run("ecoscache", "--json", "stats", *flags, env=env).stdout)
        assert document["store"] == str(desk.root / store)


@pytest.mark.parametrize("program", ["ecosconfig", "ecosadmin"])
def test_the_top_of_a_checkout_points_to_its_packages(work, program):
    work.write("ecos/packages/ecos.db", "")
    errors = work.run(program, "--srcdir=ecos", "list", status=1).stderr
    assert "the repository is ecos/packages" in errors


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("targets", "bellhop desk"),
        ("packages", "CYGPKG_BELL CYGPKG_LAMP"),
        ("templates", "default:"),
        ("Bell", "CYGPKG_BELL bellhop"),
        ("targets bell", "bellhop"),
        ("board", "bellhop desk"),
    ],
)
def test_list_takes_a_kind_and_a_filter(desk, words, names):
    lines = desk.ecosconfig("list", *words.split()).stdout.splitlines()
    assert [line.split()[1] for line in lines if line[0] != " "] == names.split()


def test_list_says_why_it_has_nothing(desk):
    assert "nothing matches `sofa`" in desk.ecosconfig("list", "sofa").stderr
    assert "but not `boards`" in desk.ecosconfig("list", "boards", "x", status=1).stderr
    assert "goes before the command" in desk.ecosconfig("list", "-q", status=1).stderr


def test_a_qualifier_after_the_command_is_no_file_name(desk):
    assert "-n goes before the command" in desk.ecosconfig("export", "-n", status=1).stderr
    assert not (desk.directory / "-n").exists()


def test_dry_run_writes_nothing(desk):
    before = desk.read("ecos.ecc")
    desk.ecosconfig("remove", "bell", "--dry-run")
    assert desk.read("ecos.ecc") == before


def test_json_with_no_command_is_still_json(work):
    assert json.loads(work.ecosconfig("--json", status=1).stdout)["ok"] is False


def test_merge_names_the_repository_of_a_checkout(desk):
    desk.write("ecos/packages/ecos.db", "")
    assert "is ecos/packages" in desk.run("ecosadmin", "merge", "ecos", status=1).stderr


def test_two_swapped_letters_are_a_near_miss(work):
    assert "did you mean list?" in work.ecosconfig("lsit", status=1).stderr
