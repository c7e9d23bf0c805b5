"""get, set, enable, disable and unset."""

import lamp
import pytest
from lamp import document, get


@pytest.fixture(autouse=True)
def configured(work):
    lamp.install(work)


def stored(work, name):
    (entity,) = document(work, "show", name)["entities"]
    return {each["source"]: (each["enabled"], each["data"]) for each in entity["settings"]}


def test_get_prints_what_an_expression_sees(work):
    names = ["CYGNUM_LAMP_HEAT", "CYGSEM_LAMP_FAN", "CYGNUM_DIMMER_STEPS", "CYGPKG_LAMP", "lamp"]
    assert get(work, *names) == ["80", "0", "0", "current", "current"]


def test_get_prints_nothing_if_any_name_is_unknown(work):
    assert work.ecosconfig("get", "CYGNUM_LAMP_HEAT", "NOPE", status=1).stdout == ""


def test_set_saves_what_import_would(work):
    work.write(
        "same.ecm",
        """
        cdl_option CYGNUM_LAMP_WATTS { user_value 0x10 }
        cdl_option CYGSEM_LAMP_TURBO { user_value 1 }
        """,
    )
    work.write("other.ecc", work.read("ecos.ecc"))
    imported = work.ecosconfig("--config=other.ecc", "import", "same.ecm")
    result = work.ecosconfig("set", "CYGNUM_LAMP_WATTS=0x10", "CYGSEM_LAMP_TURBO=true")
    assert result.stdout == imported.stdout == "U CYGSEM_LAMP_FAN, new inferred value 1\n"
    assert work.read("ecos.ecc") == work.read("other.ecc")


@pytest.mark.parametrize("text", ["", "a=b", '"q" [exit] $x {', "two\nlines\\", "-x", "é"])
def test_a_value_is_kept_letter_for_letter(work, text):
    work.ecosconfig("set", f"CYGBLD_LAMP_FLAGS={text}")
    assert work.ecosconfig("get", "CYGBLD_LAMP_FLAGS").stdout == text + "\n"


@pytest.mark.parametrize(
    ("edits", "flags"),
    [
        (["+=-Os"], "-g -O2 -Wall -Os"),
        (["+=-g"], "-g -O2 -Wall"),
        (["+=-W"], "-g -O2 -Wall -W"),
        (["-=-O2", "+=-Os"], "-g -Wall -Os"),
        (["-=-Wall"], "-g -O2"),
        (["-=-g -O2", "-=-Wall"], ""),
        (["+=-I a", "+=-I b", "-=-I a"], "-g -O2 -Wall -I b"),
        (["=-g -g x -g", "-=-g"], "x"),
    ],
)
def test_words_are_added_and_dropped_whole(work, edits, flags):
    work.ecosconfig("set", *(f"CYGBLD_LAMP_FLAGS{edit}" for edit in edits))
    assert get(work, "CYGBLD_LAMP_FLAGS") == [flags]


def test_the_first_word_replaces_the_zero_of_an_option_without_a_default(work):
    work.ecosconfig("set", "CYGBLD_LAMP_MORE+=-g")
    assert get(work, "CYGBLD_LAMP_MORE") == ["-g"]


def test_dropping_an_absent_word_warns_and_pins_nothing(work):
    assert "does not contain `-O`" in work.ecosconfig("set", "CYGBLD_LAMP_FLAGS-=-O").stderr
    assert "user" not in stored(work, "CYGBLD_LAMP_FLAGS")


def test_booldata_keeps_its_data_while_off_and_set_enables_it(work):
    name = "CYGNUM_LAMP_TIMER"
    work.ecosconfig("disable", name)
    assert stored(work, name)["user"] == (False, "30")
    work.ecosconfig("set", f"{name}=5")
    assert get(work, name) == ["5"]
    work.ecosconfig("disable", name)
    work.ecosconfig("enable", name)
    assert get(work, name) == ["5"]


def test_enabling_what_inference_switched_off_restores_the_defaults_data(work):
    work.write("off.ecm", "cdl_option CYGNUM_LAMP_TIMER { inferred_value 0 0 }")
    work.ecosconfig("import", "off.ecm")
    work.ecosconfig("enable", "CYGNUM_LAMP_TIMER")
    assert get(work, "CYGNUM_LAMP_TIMER") == ["30"]


def test_unset_takes_back_one_layer_and_inference_restores_what_is_needed(work):
    start = work.read("ecos.ecc")
    work.ecosconfig("enable", "CYGSEM_LAMP_TURBO")
    work.ecosconfig("unset", "CYGSEM_LAMP_FAN")
    assert get(work, "CYGSEM_LAMP_FAN") == ["1"]
    work.ecosconfig("unset", "CYGSEM_LAMP_TURBO", "CYGSEM_LAMP_FAN", "CYGNUM_LAMP_WATTS")
    assert work.read("ecos.ecc") == start


def test_legality_is_judged_after_all_the_edits(work):
    work.ecosconfig("set", "CYGNUM_LAMP_WATTS=100", "CYGNUM_LAMP_LIMIT=100")
    assert get(work, "CYGNUM_LAMP_HEAT") == ["200"]


def test_a_range_that_is_empty_only_while_inactive_refuses_nothing(work):
    work.ecosconfig("set", "CYGNUM_DIMMER_START=3")
    work.ecosconfig("enable", "CYGPKG_LAMP_DIMMER")
    assert get(work, "CYGNUM_DIMMER_START") == ["3"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("set CYGNUM_LAMP_WATS=9", "did you mean CYGNUM_LAMP_WATTS?"),
        ("enable CYGSEM_PLUG_FUSE", "`ecosconfig add CYGPKG_PLUG` loads it"),
        ("enable CYGSEM_PLUG_FUZE", "did you mean CYGSEM_PLUG_FUSE?"),
        ("unset X", "`ecosconfig search TEXT`"),
        ("set CYGNUM_LAMP_HEAT=1", "it follows from: CYGNUM_LAMP_WATTS * 2"),
        ("set CYGNUM_LAMP_LIMIT=70 CYGNUM_LAMP_WATTS=71", "legal values: 5 to 70, 1000"),
        ("set CYGDAT_LAMP_COLOUR=red", 'legal values: white, "warm white"\n'),
        ("enable CYGNUM_LAMP_ALARM", "`ecosconfig set CYGNUM_LAMP_ALARM=VALUE`"),
        ("set CYGSEM_LAMP_FAN=2", "legal values: 0, 1"),
        ("set CYGSEM_LAMP_FAN+=1", "has the flavor bool"),
        ("set CYGBLD_LAMP_FLAGS+=", "no word is given"),
        ("disable CYGSEM_LAMP_FAN CYGNUM_LAMP_WATTS", "has the flavor data"),
        ("disable CYGPKG_LAMP", "`ecosconfig remove`"),
        ("set CYGINT_POWER=1", "is an interface"),
        ("enable CYGPKG_LAMP_EXTRAS", "has the flavor none"),
        ("set CYGSEM_LAMP_FAN=1 CYGNUM_LAMP_WATTS", "is not an assignment"),
        ("set +=1", "is not an assignment"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(work, words, message):
    before = work.read("ecos.ecc")
    result = work.ecosconfig("-i", *words.split(), status=1)
    assert message in result.stderr
    assert "broken.cdl" not in result.stderr and "nonsense" not in result.stderr
    assert work.read("ecos.ecc") == before


def test_a_change_that_never_settles_is_refused(work):
    cdl = "cdl_package CYGPKG_LOOP {\ncdl_option GO {}\ncdl_option X { calculated GO && !X }\n}"
    work.package("CYGPKG_LOOP", cdl)
    work.ecosconfig("add", "loop")
    assert "never settle" in work.ecosconfig("enable", "GO", status=1).stderr
    assert get(work, "GO") == ["0"]


def test_setting_an_inactive_option_says_why_it_has_no_effect(work):
    assert work.ecosconfig("enable", "CYGSEM_LAMP_SHADE").stderr.splitlines() == [
        "ecosconfig: warning: CYGSEM_LAMP_SHADE is inactive, so its value is kept but has no effect",
        "  CYGSEM_LAMP_SHADE is inactive because its parent CYGPKG_LAMP_EXTRAS is inactive",
        "  CYGPKG_LAMP_EXTRAS is inactive because this is false: active_if CYGNUM_LAMP_WATTS > 50",
        "  CYGNUM_LAMP_WATTS is 40",
    ]
    assert work.ecosconfig("set", "CYGNUM_LAMP_WATTS=60").stderr == ""
    assert get(work, "CYGSEM_LAMP_SHADE") == ["1"]


def test_a_conflict_is_saved_with_status_1_unless_nothing_is_to_be_written(work):
    work.ecosconfig("enable", "CYGSEM_LAMP_MAINS", "-n", "-i")
    assert get(work, "CYGSEM_LAMP_MAINS") == ["0"]
    result = work.ecosconfig("enable", "CYGSEM_LAMP_MAINS", status=1)
    assert result.stdout.startswith("C CYGSEM_LAMP_MAINS, ")
    assert get(work, "CYGSEM_LAMP_MAINS") == ["1"]


@pytest.mark.parametrize("value", ["\u201cq\u201d", "\udc93q", "x\n<<<<<<< a\n>>>>>>> b"])
def test_a_value_that_looks_like_damage_is_read_back(work, value):
    work.package("CYGPKG_NOTE", "cdl_package CYGPKG_NOTE { cdl_option TEXT { flavor data } }")
    work.target("board")
    work.template("default", "CYGPKG_NOTE")
    work.ecosconfig("new", "board")
    work.ecosconfig("set", f"TEXT={value}")
    assert work.ecosconfig("get", "TEXT").stdout == f"{value}\n"


def test_adding_a_number_to_a_number_is_no_sum(work):
    cdl = "cdl_package CYGPKG_NOTE { cdl_option SIZE { flavor data; default_value 16 } }"
    work.package("CYGPKG_NOTE", cdl)
    work.target("board")
    work.template("default", "CYGPKG_NOTE")
    work.ecosconfig("new", "board")
    assert "does no arithmetic: SIZE held 16" in work.ecosconfig("set", "SIZE+=2").stderr
    assert work.ecosconfig("set", "SIZE+=3").stderr == ""
    assert work.ecosconfig("get", "SIZE").stdout == "16 2 3\n"


SCHEDULERS = """
    cdl_package CYGPKG_SCHED {
        cdl_interface SCHEDULER { requires SCHEDULER == 1 }
        cdl_component QUEUES { implements SCHEDULER; default_value 1; cdl_option SORTED {} }
        cdl_option BITMAP { implements SCHEDULER }
        cdl_option SLICING { requires !BITMAP; default_value 1 }
    }
"""


@pytest.mark.parametrize("undo, left", [("unset", "QUEUES BITMAP SLICING"), ("disable", "SLICING")])
def test_undoing_a_choice_names_the_inferred_values_that_stay(work, undo, left):
    work.package("CYGPKG_SCHED", SCHEDULERS)
    work.ecosconfig("add", "sched")
    assert work.ecosconfig("enable", "BITMAP").stderr == ""
    warning = work.ecosconfig(undo, "BITMAP").stderr
    assert "SLICING stays as inferred (disabled), though the cause is gone\n" in warning
    assert warning.endswith(f": ecosconfig unset {left}\n")
    assert work.ecosconfig("set", "CYGNUM_LAMP_WATTS=9").stderr == ""
    assert work.ecosconfig("unset", *left.split()).stderr == ""
    assert get(work, "QUEUES", "BITMAP", "SLICING") == ["1", "0", "1"]


def test_a_value_of_the_template_needs_no_cause(work):
    work.template("cool", "CYGPKG_LAMP", values="cdl_option CYGSEM_LAMP_FAN { inferred_value 1 }")
    work.ecosconfig("new", "desk", "cool")
    work.ecosconfig("enable", "CYGSEM_LAMP_TURBO")
    assert work.ecosconfig("disable", "CYGSEM_LAMP_TURBO").stderr == ""
