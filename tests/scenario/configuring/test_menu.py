"""`ecosconfig menu`, in tmux."""

import contextlib
import os
import pty
import random
import re
import subprocess
from pathlib import Path

import pytest
from harness import BUILD
from terminal import Terminal

LAMP = """
    cdl_package CYGPKG_LAMP {
        display "Lamp"
        cdl_option CYGSEM_LAMP_BLINK {
            display "Blink"
            description "Switches the lamp on and off."
            default_value 0
            requires CYGSEM_LAMP_TIMER
        }
        cdl_option CYGNUM_LAMP_RATE {
            display "Rate"
            flavor data
            active_if CYGSEM_LAMP_BLINK
            legal_values 1 to 50
            default_value 2
        }
        cdl_option CYGDAT_LAMP_COLOUR {
            display "Colour"
            flavor data
            legal_values { "red" "green" "blue" }
            default_value { "green" }
        }
        cdl_component CYGPKG_LAMP_LABEL {
            display "Label"
            flavor booldata
            default_value { "hall" }
            cdl_option CYGSEM_LAMP_BOLD { display "Bold"; default_value 1 }
        }
        cdl_option CYGSEM_LAMP_TIMER { display "Timer"; default_value 0 }
        cdl_option CYGSEM_LAMP_REMOTE { display "Remote"; default_value 0; requires CYGPKG_RADIO }
        cdl_option CYGSEM_LAMP_WISH { display "Wish"; default_value 0; requires CYGPKG_GENIE }
        cdl_option CYGNUM_LAMP_WATTS { display "Watts"; flavor data; calculated 60 }
    }
"""
RADIO = 'cdl_package CYGPKG_RADIO { display "Radio"; description "Hears from afar." }'
TOP = "ecos.ecc: target board, template default"


@pytest.fixture
def menu(work):
    """Opens menus on a new configuration."""
    work.package("CYGPKG_LAMP", LAMP)
    work.package("CYGPKG_RADIO", RADIO, version="v1_0")
    work.package("CYGPKG_RADIO", RADIO, version="v2_0")
    work.package("CYGPKG_AERIAL", hardware=True)
    work.target("board")
    work.template("default", "CYGPKG_LAMP")
    work.ecosconfig("new", "board")
    opened = []

    def start(*flags, **options):
        opened.append(Terminal(work, BUILD / "ecosconfig", *flags, "menu", **options))
        opened[-1].sees("status 1" if "TERM" in options.get("env", ()) else "Top")
        return opened[-1]

    yield start
    for terminal in opened:
        # Leaks are only found in a program that ends by itself.
        with contextlib.closing(terminal):
            terminal.press("Escape", "q", "n").sees("status ")


def jump(screen, name):
    screen.press("/", name, "Enter").sees(name, but="Search names")
    return screen


def test_browsing_changes_nothing(work, menu):
    before = work.read("ecos.ecc")
    screen = menu()
    screen.sees(TOP, "0 conflicts", "<*> Lamp ---> current")
    screen.press("Enter").sees("Top > Lamp", "[ ] Blink", "Rate (2) inactive", "Switches the lamp")
    screen.press("Down").sees("CYGNUM_LAMP_RATE", "CYGSEM_LAMP_BLINK")
    screen.press("w").sees("Why", "lamp.cdl:")
    screen.press("q", "?").sees("legal values: 1 to 50", "defined at:")
    screen.press("Enter", "z").sees("is hidden", but="Rate")
    jump(screen, "CYGNUM_LAMP_RATE").sees("Rate (2) inactive")
    screen.press("/", "on and off").sees("CYGSEM_LAMP_BLINK Blink", "Now: disabled")
    screen.press("x").sees("Nothing matches")
    screen.press("C-u", "bold", "Enter").sees("Top > Lamp > Label", "[*] Bold")
    screen.press("Escape", "Escape").sees("Top > Lamp", "[*] Label ---> (hall)")
    screen.press("G", "Space").sees("This option is calculated")
    screen.press("F1").sees("Keys", "add a package")
    screen.press("Enter", "Left", "Escape").sees("status 0")
    assert work.read("ecos.ecc") == before


def test_the_menu_saves_what_the_commands_would(work, menu):
    screen = menu()
    screen.press("Enter", "y").sees("[*] Blink user", "inferred CYGSEM_LAMP_TIMER", "modified")
    screen.press("j", "Enter").sees("Legal values: 1 to 50", "> 2")
    screen.press("00", "Enter").sees("legal values: 1 to 50", "> 200")
    screen.press("BSpace", "Enter").sees("Rate (20) user")
    screen.press("j", "Space").sees("( ) red", "(X) green", "( ) blue")
    screen.press("Down", "Enter").sees("Colour (blue) user")
    screen.press("j", "e", " old", "C-w", "$x é", "Left", "DC", "ü", "Home", "[", "Enter", "n")
    screen.sees("[ ] Label ---> ([hall $x ü) user")
    screen.press("q").sees("CYGNUM_LAMP_RATE: inactive -> 20", "green (default) -> blue (user)")
    screen.press("y").sees("Saved ecos.ecc.", "status 0")

    saved = work.read("ecos.ecc")
    work.ecosconfig("new", "board")
    work.ecosconfig("enable", "CYGSEM_LAMP_BLINK")
    values = ["CYGNUM_LAMP_RATE=20", "CYGDAT_LAMP_COLOUR=blue", "CYGPKG_LAMP_LABEL=[hall $x ü"]
    work.ecosconfig("set", *values)
    work.ecosconfig("disable", "CYGPKG_LAMP_LABEL")
    assert saved == work.read("ecos.ecc")


def test_undo_takes_back_inference_too(menu):
    screen = menu()
    screen.press("u").sees("Nothing can be undone")
    screen.press("Enter", "Space", "Left").sees("modified")
    screen.press("u").sees("Undone: enable CYGSEM_LAMP_BLINK", "[ ] Timer", but="modified")
    screen.press("U").sees("[*] Blink user", "[*] Timer inferred")
    screen.press("d").sees("[ ] Blink", "unset CYGSEM_LAMP_BLINK")
    screen.press("u", "n", "U").sees("Nothing can be redone", "[ ] Blink user")
    screen.press(*["Space"] * 101, *["u"] * 101).sees("Nothing can be undone", "[*] Blink user")


def test_packages_are_added_switched_and_removed(work, menu):
    screen = menu()
    listing = screen.press("a").sees("CYGPKG_RADIO", "CYGPKG_AERIAL", "Hears from afar")
    assert listing.index("CYGPKG_RADIO") < listing.index("CYGPKG_AERIAL")
    screen.press("RAD").sees("CYGPKG_RADIO", but="AERIAL")
    screen.press("Enter").sees("<*> Radio v2_0")
    screen.press("e").sees("(X) v2_0")
    screen.press("j", "Enter").sees("<*> Radio v1_0")
    screen.press("g", "n").sees("Remove CYGPKG_LAMP")
    screen.press("n", "Space", "y").sees("remove CYGPKG_LAMP", but="<*> Lamp")
    screen.press("s").sees("+ package CYGPKG_RADIO v1_0", "- package CYGPKG_LAMP")
    screen.press("y").sees("Saved ecos.ecc.", but="modified")
    assert "package CYGPKG_RADIO v1_0" in work.read("ecos.ecc")
    screen.press("n", "y").sees("Nothing is here")
    screen.press("Enter", "Down", "?", "C-c", "n").sees("later changes were not saved", "status 0")


def test_conflicts_are_live_and_can_be_repaired(work, menu):
    screen = menu()
    screen.press("c").sees("There are no conflicts")
    screen.press("r").sees("Nothing needs repair")
    jump(screen, "CYGSEM_LAMP_WISH").press("y").sees("1 conflict", "! [*] Wish")
    screen.press("u", "k", "y", "Left").sees("1 conflict", "! <*> Lamp")
    screen.press("c").sees("Conflicts", "CYGSEM_LAMP_REMOTE", "CYGPKG_RADIO")
    screen.press("Enter").sees("! [*] Remote")
    screen.press("s").sees("Conflicts that remain: 1")
    screen.press("n", "r").sees("1. add CYGPKG_RADIO")
    screen.press("Enter").sees("0 conflicts", "[*] Remote user", but="!")
    screen.press("q", "y").sees("status 0")
    assert work.ecosconfig("get", "CYGPKG_RADIO").stdout == "v2_0\n"


def test_a_removal_that_leaves_a_stale_value_says_so(work, menu):
    asks = 'requires { CYGPKG_LAMP_LABEL == "<cyg/door/door.h>" }'
    work.package("CYGPKG_DOOR", f"cdl_package CYGPKG_DOOR {{ {asks} }}")
    work.ecosconfig("add", "door")
    screen = menu()
    screen.press("j", "n", "y").sees("CYGPKG_LAMP_LABEL keeps its inferred value")
    screen.press("Enter", "r").sees("1. drop the inferred value")
    screen.press("Enter", "Enter").sees("Label ---> (hall)")


def test_a_savefile_that_changed_meanwhile_is_not_lost(work, menu):
    screen = menu()
    screen.press("Enter", "y").sees("modified")
    work.ecosconfig("add", "radio", timeout=20)
    theirs = work.read("ecos.ecc")
    screen.press("s", "y").sees("ecos.ecc has changed since the menu read it")
    screen.press("Escape").sees("modified", but="Not saved")
    screen.press("s", "y", "a", "absent/mine.ecc", "Enter").sees("Error", "absent/mine.ecc")
    work.write("other.ecc", "precious")
    screen.press("Enter", "s", "a", "other.ecc", "Enter").sees("other.ecc exists")
    screen.press("a", "mine.ecc", "Enter").sees("mine.ecc: target board", "Saved mine.ecc")
    assert (work.read("ecos.ecc"), work.read("other.ecc")) == (theirs, "precious")
    assert work.ecosconfig("--config=mine.ecc", "get", "CYGSEM_LAMP_BLINK").stdout == "1\n"

    screen.press("n", "s", "y").sees("[ ] Blink", "Saved mine.ecc")
    work.write("mine.ecc", "changed")
    screen.press("y", "q", "y", "o").sees("status 0")
    assert work.ecosconfig("--config=mine.ecc", "get", "CYGSEM_LAMP_BLINK").stdout == "1\n"


def test_qualifiers_hold(work, menu):
    before = work.read("ecos.ecc")
    screen = menu("--no-resolve", "--no-updates")
    screen.press("Enter", "y").sees("1 conflict", "[ ] Timer")
    screen.press("s").sees("forbids saving", "CYGSEM_LAMP_BLINK")
    screen.press("Enter", "q").sees("The changes were not saved", "status 0")
    assert work.read("ecos.ecc") == before


@pytest.mark.parametrize(
    ("keys", "text"),
    [([], "Colour (green)"), (["?"], "defined at"), (["e"], "(X) green"), (["/", "wat"], "WATTS")],
)
def test_every_view_survives_resizing(menu, keys, text):
    screen = menu()
    screen.press("Enter", "j", "j", *keys).sees(text)
    for size in [(30, 8), (3, 2), (1, 1)]:
        screen.resize(*size).press("C-l")
    screen.resize(132, 50).wait(lambda shown: "Space set" in shown.split("\n")[49])
    screen.sees(text)
    screen.resize(80, 24).wait(lambda shown: shown.split("\n")[0].endswith("0 conflicts"))
    screen.sees(text)


@pytest.mark.parametrize(("locale", "shown"), [("C.UTF-8", "漢字 ?[2J"), ("C", "?????? ?[2J")])
def test_long_lists_and_odd_text_stay_in_place(work, menu, locale, shown):
    options = "".join(f"cdl_option CYGSEM_MANY_{i} {{ default_value 1 }}\n" for i in range(40))
    odd = f'display "漢字\\t\\033\\[2J{"long" * 30}"; description "{"word " * 400}the end"'
    work.package("CYGPKG_MANY", f"cdl_package CYGPKG_MANY {{ {odd}\n{options}}}")
    work.ecosconfig("add", "many")
    screen = menu(env={"LC_ALL": locale, "NO_COLOR": "1"})
    screen.press("j").sees(TOP, shown, "~ ---> current", "? shows all")
    screen.press("h").sees("Enter close", but="the end")
    screen.press("Space").sees("the end", "children:")
    screen.press("q", "l", "NPage", "NPage").sees("[*] CYGSEM_MANY_22", but="[*] CYGSEM_MANY_0")


@pytest.mark.parametrize("seed", range(2))
def test_random_keys_do_no_harm(menu, seed):
    keys = [*"jkljlynedz/?wacruUs1é", "Enter", "Enter", "Enter", "Space", "Left", "BSpace", "DC"]
    keys += ["End", "NPage", "C-u", "C-u", "C-w", "C-k", "Right", "Down", "Down"]
    chooser = random.Random(seed)
    screen = menu("--no-updates")
    for _ in range(5):
        screen.resize(chooser.randint(1, 100), chooser.randint(1, 30))
        screen.press(*chooser.choices(keys, k=200))
    screen.resize(80, 24).press("Escape", "q", "Escape", "q").sees("status 0")


def test_the_menu_ends_when_its_terminal_goes(work, menu):
    """Without a controlling terminal there is no SIGHUP, as under nohup."""
    ours, theirs = pty.openpty()
    where = {"cwd": work.directory, "env": work.env | {"TERM": "vt100"}}
    streams = {"stdin": theirs, "stdout": theirs, "stderr": subprocess.PIPE}
    process = subprocess.Popen([BUILD / "ecosconfig", "menu"], **where, **streams)
    os.close(theirs)
    try:
        os.write(ours, b"/")
        seen = b""
        while b"Search" not in seen:
            seen += os.read(ours, 65536)
        os.close(ours)
        assert b"Sanitizer" not in process.communicate(timeout=30)[1]
        assert process.returncode in (0, 1)
    finally:
        process.kill()


@pytest.mark.parametrize(
    "script", ["eval [string repeat {[} 9000000]", "[" * 900000], ids=["evaluated", "parsed"]
)
def test_the_menu_outlives_a_script_that_would_end_the_program(work, menu, script):
    work.package("CYGPKG_DEEP", script)
    screen = menu()
    screen.press("a").sees("CYGPKG_RADIO", but="CYGPKG_DEEP")
    screen.press("radio", "Enter").sees("add CYGPKG_RADIO")


def test_a_terminal_is_needed(work, menu):
    assert "the menu needs a terminal" in work.ecosconfig("menu", status=1).stderr
    assert "no JSON form" in work.ecosconfig("menu", "--json", status=1).stderr
    for kind in ("dumb", "no-such-type"):
        assert f"terminal of type `{kind}`" in menu(env={"TERM": kind}).errors.read_text()


@pytest.mark.skipif(
    b"__asan_init" in (BUILD / "ecosconfig").read_bytes(), reason="ASan keeps memory"
)
def test_a_long_visit_does_not_grow(work, menu):
    """Each round makes a change, takes it back and redoes it, with a conflict to explain."""
    work.package("CYGPKG_LAMP", LAMP.replace("CYGPKG_GENIE", "CYGPKG_GENIE" + " || 0" * 200))
    work.ecosconfig("-i", "enable", "CYGSEM_LAMP_WISH", status=None)
    screen = menu()
    screen.press("/", "lamp_bold", "Enter").sees("CYGSEM_LAMP_BOLD", but="Search")
    shell = screen.tmux("display-message", "-p", "#{pane_pid}").strip()
    process = Path(f"/proc/{shell}/task/{shell}/children").read_text().strip()

    def kilobytes_after(keys):
        screen.press(keys, "/").sees("Search")
        screen.press("C-c").sees(but="Search")
        return int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[1])

    before = kilobytes_after(" uU" * 200)
    assert kilobytes_after(" uU" * 800 + "uU" * 1000) - before < 700
