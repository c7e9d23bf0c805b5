"""migrate. Each test saves a configuration, and then changes the repository under it."""

import shutil

import lamp
import pytest
from harness import write
from lamp import LAMP, document, get


@pytest.fixture(autouse=True)
def configured(work):
    lamp.install(work)


def rewrite(path, *replacements):
    text = path.read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    write(path, text)


def change_lamp(work, *replacements):
    rewrite(work.repository / "lamp/current/cdl/lamp.cdl", *replacements)


def migrate(work, *words, status=0):
    notes = document(work, "migrate", *words, status=status)["notes"]
    return {(note["kind"], note["name"]): note for note in notes}


def add_shelf(work):
    cdl = "cdl_package CYGPKG_SHELF { cdl_option CYGBLD_PREFIX { flavor data } }"
    work.package("CYGPKG_SHELF", cdl, hardware=True)


def test_the_backup_is_as_private_as_the_savefile(work):
    (work.directory / "ecos.ecc").chmod(0o640)
    work.ecosconfig("migrate")
    assert (work.directory / "ecos.ecc.bak").stat().st_mode & 0o777 == 0o640


def test_a_renamed_option_is_reported_and_the_rest_is_kept(work):
    work.ecosconfig("set", "CYGNUM_LAMP_TIMER=7", "CYGNUM_LAMP_WATTS=50")
    old = work.read("ecos.ecc")
    change_lamp(work, ("LAMP_TIMER", "LAMP_SLEEP_TIMER"), ("LAMP_SHADE", "LAMP_SHADES"))
    assert "`ecosconfig migrate`" in work.ecosconfig("check", status=1).stderr
    assert work.ecosconfig("migrate").stdout.splitlines() == [
        "Vanished options that had no value:",
        "  CYGSEM_LAMP_SHADE",
        "    perhaps it is now CYGSEM_LAMP_SHADES",
        "User values kept:",
        "  CYGHWR_MHZ (48)",
        "  CYGNUM_LAMP_WATTS (50)",
        "User values dropped:",
        "  CYGNUM_LAMP_TIMER (1 7): no package defines it",
        "    perhaps it is now CYGNUM_LAMP_SLEEP_TIMER",
        "The old savefile is kept as ecos.ecc.bak",
    ]
    assert work.read("ecos.ecc.bak") == old
    assert get(work, "CYGNUM_LAMP_WATTS") == ["50"]


def test_an_error_that_migrate_would_not_cure_does_not_mention_it(work):
    work.write("ecos.ecc", work.read("ecos.ecc") + "cdl_option CYGSEM_LAMP_FAN {")
    assert "migrate" not in work.ecosconfig("check", status=1).stderr
    work.ecosconfig("migrate", status=1)
    assert not (work.directory / "ecos.ecc.bak").exists()


def test_with_nothing_to_do_the_savefile_stays_the_same(work):
    work.template("default", "CYGPKG_LAMP", "CYGPKG_PLUG")
    work.ecosconfig("enable", "CYGSEM_LAMP_TURBO")
    work.write(
        "a.ecm",
        """
        cdl_savefile_command cdl_option { note }
        cdl_configuration mine { description "My lamp" }
        cdl_option CYGNUM_LAMP_WATTS { user_value 9; inferred_value 8; value_source inferred }
        cdl_option CYGNUM_LAMP_LIMIT { user_value 9; value_source default; note kept }
        cdl_option CYGNUM_LAMP_TIMER { wizard_value 0 3 }
        """,
    )
    work.ecosconfig("import", "a.ecm")
    work.ecosconfig("check")
    before = work.read("ecos.ecc")
    assert {kind for kind, _ in migrate(work)} == {"value_kept"}
    assert work.read("ecos.ecc") == before


def test_backups_are_never_replaced_and_no_updates_writes_nothing(work):
    first = work.read("ecos.ecc")
    assert document(work, "migrate", "-n")["backup"] is None
    assert [path.name for path in work.directory.iterdir()] == ["ecos.ecc"]
    assert [document(work, "migrate")["backup"] for _ in range(2)] == ["ecos.ecc.bak"] * 2
    work.ecosconfig("enable", "CYGSEM_LAMP_FAN")
    assert document(work, "migrate")["backup"] == "ecos.ecc.bak.1"
    assert work.read("ecos.ecc.bak") == first


@pytest.mark.parametrize(
    ("old", "value", "new", "kind", "result"),
    [
        ("flavor bool", "1", "flavor booldata; default_value 8", "value_converted", "8"),
        ("flavor data", "5", "flavor booldata", "value_converted", "5"),
        ("flavor booldata", "1 5", "flavor data", "value_converted", "5"),
        ("flavor booldata", "1 5", "flavor bool", "value_converted", "1"),
        ("flavor booldata", "0 5", "flavor data; default_value 3", "value_dropped", "3"),
        ("flavor data", "5", "flavor bool", "value_dropped", "0"),
        ("flavor data", "5", "flavor data; calculated 2", "value_dropped", "2"),
        ("flavor data", "5", "flavor data; legal_values 0 to 4", "value_dropped", "0"),
        ("flavor data", "5", "flavor data; active_if 0", "value_inactive", "0"),
    ],
)
def test_an_option_that_has_changed(work, old, value, new, kind, result):
    work.package("CYGPKG_X", f"cdl_package CYGPKG_X {{ cdl_option X {{ {old} }} }}")
    work.write("a.ecm", f"cdl_option X {{ user_value {value} }}")
    work.ecosconfig("add", "x")
    work.ecosconfig("import", "a.ecm")
    work.package("CYGPKG_X", f"cdl_package CYGPKG_X {{ cdl_option X {{ {new} }} }}")
    assert migrate(work)[kind, "X"]["old"] == value
    assert get(work, "X") == [result]


def test_values_are_inferred_afresh(work):
    work.ecosconfig("enable", "CYGSEM_LAMP_TURBO")
    change_lamp(work, ("requires CYGSEM_LAMP_FAN", "requires CYGPKG_LAMP_DIMMER"))
    output = work.ecosconfig("migrate").stdout
    assert "Inferred values dropped:\n  CYGSEM_LAMP_FAN (1)" in output
    assert output.endswith("U CYGPKG_LAMP_DIMMER, new inferred value 1\n")
    assert get(work, "CYGSEM_LAMP_FAN") == ["0"]


def test_an_inferred_value_that_is_needed_but_now_beyond_inference_stays(work):
    work.package(
        "CYGPKG_X",
        "cdl_package CYGPKG_X { requires !G\n"
        "cdl_component G { default_value 1; cdl_option A {} } }",
    )
    work.ecosconfig("add", "x")
    work.ecosconfig("enable", "A")
    assert document(work, "migrate")["conflicts"] == []


def test_versions_move_when_gone_or_when_asked_and_keep_their_values(work):
    for version in ("v1", "v2", "v3", "v4"):
        work.package("CYGPKG_LAMP", LAMP, version=version)
    work.ecosconfig("version", "v1", "lamp")
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=50")
    shutil.rmtree(work.repository / "lamp/current")

    def state_after(*words):
        work.ecosconfig("migrate", *words)
        return get(work, "lamp", "CYGNUM_LAMP_WATTS")

    assert state_after() == ["v1", "50"]
    assert state_after("lamp=v2") == ["v2", "50"]
    assert state_after("--newest") == ["v4", "50"]
    shutil.rmtree(work.repository / "lamp/v4")
    note = migrate(work)["version", "CYGPKG_LAMP"]
    assert (note["old"], note["text"]) == ("v4", "now v3")
    for wrong in ("lamp=v9", "plug", "nope"):
        work.ecosconfig("migrate", wrong, status=1)


def test_a_vanished_package_is_dropped_and_one_known_by_its_old_name_is_loaded(work):
    work.ecosconfig("add", "plug")
    work.ecosconfig("enable", "CYGSEM_PLUG_FUSE")
    rewrite(work.repository / "plug/current/cdl/plug.cdl", ("CYGPKG_PLUG", "CYGPKG_WALL_PLUG"))
    rewrite(work.repository / "ecos.db", ("CYGPKG_PLUG", "CYGPKG_WALL_PLUG"))
    notes = migrate(work, "-n")
    assert notes["package_dropped", "CYGPKG_PLUG"]["successor"] == "CYGPKG_WALL_PLUG"
    assert "comes with CYGPKG_WALL_PLUG" in notes["value_dropped", "CYGSEM_PLUG_FUSE"]["text"]
    rewrite(work.repository / "ecos.db", (" plug }", " plug CYGPKG_PLUG }"))
    assert ("package_added", "CYGPKG_WALL_PLUG") in migrate(work)
    assert get(work, "CYGSEM_PLUG_FUSE") == ["1"]


def test_a_package_that_now_clashes_is_dropped_but_a_faulty_one_stops_the_migration(work):
    work.ecosconfig("add", "plug")
    before = work.read("ecos.ecc")
    work.package("CYGPKG_PLUG", "cdl_package CYGPKG_PLUG { nonsense }")
    assert "nonsense" in work.ecosconfig("migrate", status=1).stderr
    assert work.read("ecos.ecc") == before
    work.package("CYGPKG_PLUG", "cdl_package CYGPKG_PLUG { cdl_option CYGSEM_LAMP_FAN {} }")
    assert "already in use" in migrate(work)["package_dropped", "CYGPKG_PLUG"]["text"]


def test_a_new_release_brings_its_hardware_and_the_template_packages_that_are_needed(work):
    work.ecosconfig("-i", "enable", "CYGSEM_LAMP_MAINS")
    add_shelf(work)
    work.package("CYGPKG_SPARE")
    rewrite(work.repository / "ecos.db", ("{ CYGPKG_BOARD }", "{ CYGPKG_BOARD CYGPKG_SHELF }"))
    values = "cdl_option CYGSEM_PLUG_FUSE { user_value 1 }"
    work.template("default", "CYGPKG_LAMP", "CYGPKG_SPARE", "CYGPKG_PLUG", values=values)
    change_lamp(work, ("cdl_interface", "cdl_option CYGSEM_LAMP_NEW {}; cdl_interface"))
    assert {key for key in migrate(work) if key[0] != "value_kept"} == {
        ("package_added", "CYGPKG_SHELF"),
        ("package_added", "CYGPKG_PLUG"),
        ("value_added", "CYGSEM_PLUG_FUSE"),
        ("remark", "CYGPKG_SPARE"),
    }


@pytest.mark.parametrize("old_target_is_known", [True, False])
def test_another_board_gets_its_own_values_and_the_users(work, old_target_is_known):
    add_shelf(work)
    work.target("shelf", "CYGPKG_BOARD", "CYGPKG_SHELF", body="set_value CYGHWR_MHZ 96")
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=50")
    if not old_target_is_known:
        rewrite(work.repository / "ecos.db", ("target desk", "target other"))
    assert ("value_dropped", "CYGHWR_MHZ") in migrate(work, "--target", "shelf")
    work.ecosconfig("--config=fresh.ecc", "new", "shelf")
    work.ecosconfig("--config=fresh.ecc", "set", "CYGNUM_LAMP_WATTS=50")
    work.ecosconfig("diff", "--exit-code", "fresh.ecc")


def test_a_value_carried_to_another_boards_package_is_pointed_out(work):
    cdl = "cdl_package CYGPKG_WALL { cdl_option CYGHWR_MHZ { flavor data } }"
    work.package("CYGPKG_WALL", cdl, hardware=True)
    work.target("wall", "CYGPKG_WALL")
    work.ecosconfig("set", "CYGHWR_MHZ=50")
    notes = migrate(work, "--target=wall")
    assert {("package_dropped", "CYGPKG_BOARD"), ("remark", "CYGHWR_MHZ")} <= notes.keys()
    assert get(work, "CYGHWR_MHZ") == ["50"]


def test_words_that_were_added_are_reported_as_such_on_another_board(work):
    for board in ("left", "right"):
        option = f'cdl_option CYGBLD_FLAGS {{ flavor data; default_value {{"-m{board}"}} }}'
        name = f"CYGPKG_{board.upper()}"
        work.package(name, f"cdl_package {name} {{ {option} }}", hardware=True)
        work.target(board, name)
    work.ecosconfig("new", "left")
    work.ecosconfig("set", "CYGBLD_FLAGS+=-Os")
    said = work.ecosconfig("migrate", "--target", "right").stdout
    assert "CYGBLD_FLAGS (+= -Os)" in said and "meant for" not in said
    assert work.ecosconfig("get", "CYGBLD_FLAGS").stdout == "-mright -Os\n"


def test_a_missing_package_of_the_board_is_named_even_after_the_file_was_saved_again(work):
    work.package("CYGPKG_PLUG", "cdl_package CYGPKG_PLUG { hardware }", hardware=True)
    rewrite(
        work.repository / "ecos.db",
        ("packages { CYGPKG_BOARD", "packages { CYGPKG_PLUG CYGPKG_BOARD"),
    )
    work.ecosconfig("check")
    assert ("remark", "CYGPKG_PLUG") in migrate(work)


def test_a_board_that_is_gone_needs_a_target(work):
    rewrite(work.repository / "ecos.db", ("target desk", "target other"))
    assert ("remark", "desk") in migrate(work, "-n")
    shutil.rmtree(work.repository / "board")
    assert "--target TARGET" in work.ecosconfig("migrate", status=1).stderr
    work.ecosconfig("migrate", "--target=nope", status=1)


def test_defaults_that_changed_are_reported_where_they_are_in_force(work):
    def release(number, text):
        work.package(
            "CYGPKG_FAN",
            f"""cdl_package CYGPKG_FAN {{
                cdl_option PLAIN {{ flavor data; default_value {number} }}
                cdl_option DERIVED {{ flavor booldata; default_value {{ PLAIN * 2 }} }}
                cdl_option FLAG {{ default_value {{ PLAIN == 1 }}; requires PLAIN }}
                cdl_option TEXT {{ flavor data; default_value {{ "{text} $x" }} }}
                cdl_option RESPELT {{ flavor data; default_value {"16" if number == 1 else "0x10"} }}
                cdl_option SAME {{ flavor data; default_value {{ "1 \\"a\\"\\n[b]" }} }}
                cdl_option CHOSEN {{ flavor data; default_value {number} }}
                cdl_option INACTIVE {{ flavor data; active_if 0; default_value {number} }}
            }}""",
        )

    release(1, "-O2")
    work.ecosconfig("add", "fan")
    work.ecosconfig("set", "CHOSEN=7")
    assert "Defaults" not in work.ecosconfig("migrate").stdout
    release(3, "-Os")
    notes = migrate(work).values()
    assert {n["name"]: (n["old"], n["text"]) for n in notes if n["kind"] == "default_changed"} == {
        "PLAIN": ("1", "it is now 3"),
        "DERIVED": ("1 2", "it is now enabled, 6"),
        "FLAG": ("1", "it is now disabled"),
        "TEXT": (r'"-O2 \$x"', 'it is now "-Os $x"'),
    }


def test_a_misspelt_name_gets_the_suggestion_that_check_gives(work):
    work.write(
        "ecos.ecc", work.read("ecos.ecc") + "cdl_option CYGNUM_LAMP_WATS { user_value 5 };\n"
    )
    assert "did you mean CYGNUM_LAMP_WATTS?" in work.ecosconfig("check", status=1).stderr
    assert migrate(work)["value_dropped", "CYGNUM_LAMP_WATS"]["successor"] == "CYGNUM_LAMP_WATTS"
