"""Reading and writing savefiles, fragments and templates."""

import os
import random
import subprocess

import pytest
from harness import BUILD
from one_package import blocks, configure, loaded, stored

OPTIONS = """
cdl_option FLAG {}
cdl_option SIZE { flavor data; default_value 4 }
cdl_option BOTH { flavor booldata }
cdl_option FIXED { calculated 1 }
cdl_component PLAIN { flavor none }
"""


@pytest.fixture
def configured(work):
    configure(work, OPTIONS, status=0)
    return work


def import_text(work, text, status=0):
    work.write("in.ecm", text)
    return work.ecosconfig("import", "in.ecm", status=status)


def test_minimal_form(configured):
    values = """
    cdl_configuration product { description "Our \\[own\\] product" }
    cdl_component SIZE { inferred_value 6; wizard_value "" ; user_value [expr 4*4]; value_source I }
    cdl_option BOTH { user_value False "a b" }
    """
    import_text(configured, values)
    configured.ecosconfig("export", "out.ecm")
    declarations, rest = configured.read("out.ecm").split("\n\n", 1)
    assert declarations.splitlines()[:2] == [
        "cdl_savefile_version 1;",
        "cdl_savefile_command cdl_savefile_version {};",
    ]
    assert rest == (
        'cdl_configuration product {\n    description "Our \\[own\\] product" ;\n'
        "    hardware    board ;\n    template    default ;\n"
        "    package -template CYGPKG_P current ;\n};\n\n"
        'cdl_option SIZE {\n    user_value 16\n    wizard_value ""\n    inferred_value 6\n'
        "    value_source inferred\n};\n\n"
        'cdl_option BOTH {\n    user_value 0 "a b"\n};\n\n\n'
    )


def test_full_form(work):
    body = """
    cdl_component G {
        display "A group"
        doc g.html
        description "First line,
                     second line."
        cdl_option N {
            flavor data; active_if !NOPE; default_value { G + 2 }; legal_values 1 to 4; requires I
        }
    }
    cdl_interface I { requires I }
    """
    configure(work, body, status=1)
    text = work.read("ecos.ecc")
    assert (
        "# There are 1 conflicts.\n#\n# interface I\n#   Property Requires\n"
        '#   "requires" constraint not satisfied: I\n\n\n'
    ) in text
    assert (
        "# >\n# A group\n# doc: g.html\n# First line,\n# second line.\n#\ncdl_component G {" in text
    )
    assert text.endswith("};\n\n# <\n# <\n\n")
    assert blocks(work)["N"] == (
        "    # This option is not active\n    # The parent G is disabled\n"
        "    # ActiveIf constraint: !NOPE\n    #     NOPE (unknown) == 0\n    #   --> 1\n\n"
        "    # Flavor: data\n    # No user value, uncomment the following line to provide one.\n"
        "    # user_value 2\n    # value_source default\n"
        "    # Default value:  G + 2 \n    #     G == 0\n    #   --> 2\n"
        "    # Legal values: 1 to 4\n    # Requires: I\n    #     I == 0\n    #   --> 0\n"
    )
    assert blocks(work)["G"].endswith(
        "\n    # The following properties are affected by this value\n"
        "    # option N\n    #     DefaultValue:  G + 2 \n"
    )


def test_uncommenting_the_suggested_line_works(configured):
    text = configured.read("ecos.ecc").replace("# user_value 4", "user_value 8")
    configured.write("ecos.ecc", text)
    configured.ecosconfig("check")
    assert stored(configured, "user") == {"SIZE": "8"}


def test_any_bytes_survive_saving(work):
    """Values also turn up in comments, where a brace or a backslash could break the file."""
    chooser = random.Random(1)
    pieces = [*'{}\\"$[]#; \n\r\t\x1aa-', "\xe9", "\xc3\xa9", "\\\n", "}\n"]
    texts = ["".join(chooser.choices(pieces, k=chooser.randint(1, 6))) for _ in range(150)]
    escaped = ["".join(f"\\{ord(c):03o}" for c in text) for text in texts]
    body = "".join(
        f'cdl_option V{i} {{ flavor data; display "a\\nb"; requires {{ V{i} . 1 == "{e}" . 1 }} }}\n'
        f'cdl_option D{i} {{ flavor data; default_value {{ "{e}" }} }}\n'
        f"cdl_option C{i} {{ flavor data; calculated V{i} }}\n"
        for i, e in enumerate(escaped)
    )
    # To Tcl an escape is a character, so a byte that is not ASCII must stand for itself.
    words = ["".join(c if c > "~" else f"\\{ord(c):03o}" for c in text) for text in texts]
    values = "".join(f'cdl_option V{i} {{ user_value "{w}" }}\n' for i, w in enumerate(words))
    configure(work, body, values=values, status=0)
    saved = work.read("ecos.ecc")
    assert work.ecosconfig("check").stdout.endswith("No conflicts\n")
    assert work.read("ecos.ecc") == saved


@pytest.mark.parametrize(
    "line, cause",
    [
        ("cdl_option SIZ {}", "SIZ is not an option of any loaded package\n  did you mean SIZE?"),
        ("cdl_component UNHEARD_OF {}", "is not a component of any loaded package"),
        ("cdl_package CYGPKG_NONE {}", "CYGPKG_NONE is not a loaded package"),
        ("cdl_option FLAG { user_value 2 }", "FLAG has the flavor bool"),
        ("cdl_option SIZE { user_value a b }", "SIZE has the flavor data"),
        ("cdl_option BOTH { user_value 1 }", "BOTH has the flavor booldata"),
        ("cdl_option FIXED { user_value 1 }", "FIXED is calculated"),
        ("cdl_option PLAIN { user_value 1 }", "PLAIN has the flavor none"),
        ("cdl_package CYGPKG_P { user_value 1 v9 }", "CYGPKG_P is a package"),
        ("cdl_option FLAG { value_source user }", "FLAG has no user value to select"),
        ("cdl_option FLAG { value_source me }", "`me` is not a source"),
        ("cdl_option FLAG { user_valu 1 }", "did you mean user_value?"),
        ("cdl_option FLAG { cdl_option SIZE {} }", "cannot stand inside another block"),
        ("cdl_option FLAG {", "missing close-brace in `cdl_option FLAG`"),
        ("user_value 1", "belongs inside the block of an option"),
        ("package CYGPKG_P", "belongs inside cdl_configuration"),
        ("cdl_savefile_version one", "must be a whole number"),
        (
            "cdl_configuration x { package CYGPKG_PP }",
            "no package CYGPKG_PP\n  did you mean CYGPKG_P?",
        ),
        ("cdl_configuration x { package p }", "a savefile needs the real name, CYGPKG_P"),
        ("cdl_configuration x { package }", "`package` takes a name"),
    ],
)
def test_mistakes_change_nothing(configured, line, cause):
    before = configured.read("ecos.ecc")
    result = import_text(configured, f"cdl_option SIZE {{ user_value 1 }}\n{line}\n", status=1)
    assert result.stderr.startswith("in.ecm:2: error: ") and cause in result.stderr
    assert result.stdout == "" and configured.read("ecos.ecc") == before


def test_package_lines(configured):
    for version in ("v1", "v2"):
        configured.package("CYGPKG_Q", version=version)
    lines = (
        "cdl_configuration x {\n package CYGPKG_Q v9\n package --hard CYGPKG_P v1\n hardware a b\n}"
    )
    warnings = import_text(configured, lines).stderr
    assert "in.ecm:2: warning: version v9 of CYGPKG_Q is not installed; v2 is used" in warnings
    assert "in.ecm:3: warning: CYGPKG_P is loaded in version current already" in warnings
    assert "in.ecm:4: warning: `hardware` takes one argument" in warnings
    assert loaded(configured) == ["-template -hardware CYGPKG_P current", "CYGPKG_Q v2"]


def test_an_inferred_value_does_not_displace_the_users(configured):
    import_text(configured, "cdl_option SIZE { user_value 1; inferred_value 2 }; return; nonsense")
    assert "    inferred_value 2\n    # value_source user\n" in blocks(configured)["SIZE"]


def test_foreign_commands_are_kept(configured):
    foreign = """
    cdl_savefile_command cdl_option { user_value gui_note }
    cdl_savefile_command cdl_configuration { gui_state }
    cdl_savefile_command gui_window { size }
    cdl_configuration eCos { gui_state open }
    cdl_option FLAG { gui_note "a b" c }
    gui_window { size 1 }
    """
    import_text(configured, foreign)
    configured.ecosconfig("export", "out.ecm")
    exported = configured.read("out.ecm")
    assert (
        "inferred_value gui_note };\n" in exported and "command gui_window { size };\n" in exported
    )
    assert 'cdl_option FLAG {\n\n    gui_note "a b" c ;\n};' in exported
    assert "    gui_state open ;\n};" in exported and 'gui_window " size 1 " ;' in exported


def test_saving_keeps_the_mode_and_writes_through_a_link(configured):
    real = configured.directory / "real.ecc"
    (configured.directory / "ecos.ecc").rename(real)
    (configured.directory / "ecos.ecc").symlink_to(real)
    real.chmod(0o640)
    import_text(configured, "cdl_option FLAG { user_value 1 }")
    assert stored(configured, "user", "real.ecc") == {"FLAG": "1"}
    assert real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("call", ["write", "fsync", "rename"])
@pytest.mark.parametrize("fault", ["error=ENOSPC", "signal=KILL"])
def test_a_full_disk_or_a_kill_leaves_the_old_savefile(configured, call, fault):
    before = configured.read("ecos.ecc")
    configured.write("in.ecm", "cdl_option FLAG { user_value 1 }")
    strace = ["strace", "-o", os.devnull, "-e", f"inject=/^{call}:{fault}:when=1"]
    untraceable = {"ASAN_OPTIONS": "detect_leaks=0"}
    result = configured.run(
        *strace, BUILD / "ecosconfig", "import", "in.ecm", status=None, env=untraceable
    )
    assert result.returncode != 0 and configured.read("ecos.ecc") == before
    if "ENOSPC" in fault:
        assert "ecos.ecc: error: cannot write the file: No space left" in result.stderr
        assert sorted(os.listdir(configured.directory)) == ["ecos.ecc", "in.ecm"]


def test_commands_at_once_lose_no_change(work):
    names = [f"N{i}" for i in range(12)]
    configure(work, "".join(f"cdl_option {name} {{}}\n" for name in names), status=0)
    fragments = [work.write(name, f"cdl_option {name} {{ user_value 1 }}") for name in names]
    running = [
        subprocess.Popen([BUILD / "ecosconfig", "import", path], cwd=work.directory, env=work.env)
        for path in fragments
    ]
    assert [process.wait() for process in running] == [0] * len(names)
    assert list(stored(work, "user")) == names
