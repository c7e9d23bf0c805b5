"""`repair`: ranked ways out of conflicts, and taking one."""

import json
import random

import pytest


def package(work, name, body="", **options):
    work.package(f"CYGPKG_{name}", f"cdl_package CYGPKG_{name} {{\n{body}\n}}\n", **options)


def start(work, *template, hardware=(), values=None, add=()):
    """A configuration, left with whatever conflicts it has."""
    work.target("board", *(f"CYGPKG_{name}" for name in hardware))
    work.template("default", *(f"CYGPKG_{name}" for name in template))
    work.ecosconfig("-i", "new", "board")
    if add:
        work.ecosconfig("-i", "add", *(f"CYGPKG_{name}" for name in add))
    if values:
        blocks = (
            f"cdl_option {name} {{ user_value {value} }};\n" for name, value in values.items()
        )
        work.ecosconfig("-i", "import", work.write("values.ecm", "".join(blocks)))


def report(work, *words, status=0):
    return json.loads(work.ecosconfig("--json", *words, status=status).stdout)


def proposals(work):
    found = report(work, "repair")["proposals"]
    return [sorted(step["text"] for step in proposal["steps"]) for proposal in found]


def repair(work):
    """Takes the first proposal, checks the result, and returns the steps."""
    steps = proposals(work)[0]
    work.ecosconfig("repair", "--apply")
    work.ecosconfig("check", "--strict")
    return steps


@pytest.fixture
def network(work):
    package(work, "NET", "cdl_interface STACK { requires STACK == 1 }")
    package(work, "BIG", "implements STACK\nrequires CYGPKG_FILES")
    package(work, "SMALL", "implements STACK")
    package(work, "FILES")
    start(work, add=["NET"])
    return work


def test_ranks_the_implementors_and_puts_removal_last(network):
    before = network.read("ecos.ecc")
    assert proposals(network) == [
        ["add CYGPKG_SMALL"],
        ["add CYGPKG_BIG", "add CYGPKG_FILES"],
        ["remove CYGPKG_NET"],
    ]
    text = network.ecosconfig("repair").stdout
    assert "Proposal 2 keeps all that you chose:\n  add CYGPKG_BIG\n" in text
    assert "      CYGPKG_BIG requires CYGPKG_FILES\n" in text
    assert network.read("ecos.ecc") == before


@pytest.mark.parametrize(
    ("number", "added"),
    [([], ["NET", "SMALL"]), (["2"], ["NET", "BIG", "FILES"]), (["3"], [])],
)
def test_applies_the_first_or_the_numbered(network, number, added):
    assert report(network, "repair", "--apply", *number)["applied"] == int(*number or [1])
    assert report(network, "check", "--strict")["added"] == [f"CYGPKG_{name}" for name in added]
    assert network.ecosconfig("repair", "--apply").stdout == "Nothing to repair\n"


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        (["repair", "--apply", "4"], 1, "no proposal 4"),
        (["repair", "--apply", "0"], 1, "not the number"),
        (["repair", "--apply", "1x"], 1, "not the number"),
        (["repair", "--apply", "9" * 30], 1, "not the number"),
        (["repair", "2"], 1, "--apply 2"),
        (["-n", "repair", "--apply"], 0, "Would apply proposal 1"),
    ],
)
def test_these_change_nothing(network, words, status, text):
    before = network.read("ecos.ecc")
    result = network.ecosconfig(*words, status=status)
    assert text in result.stdout + result.stderr
    assert network.read("ecos.ecc") == before


def test_a_tie_goes_to_what_templates_use(network):
    package(network, "USUAL", "implements STACK")
    network.template("net", "CYGPKG_NET", "CYGPKG_USUAL")
    assert proposals(network)[:2] == [["add CYGPKG_USUAL"], ["add CYGPKG_SMALL"]]


def test_adding_comes_before_changing_and_that_before_removing(work):
    package(work, "A", "requires { CYGPKG_B || !MINE }\ncdl_option MINE {}")
    package(work, "B", "requires CYGPKG_C CYGPKG_D CYGPKG_E CYGPKG_F CYGPKG_G")
    for name in "CDEFG":
        package(work, name)
    start(work, "A", values={"MINE": 1})
    found = report(work, "repair")["proposals"]
    assert [proposal["gravity"] for proposal in found] == ["adds", "changes", "removes"]
    assert found[2]["lost"] == ["MINE"]


def test_one_needed_change_does_not_excuse_another(work):
    package(
        work,
        "A",
        """
        cdl_option SIZE { flavor data ; legal_values 1 to 8 ; default_value 1 }
        cdl_option MINE { requires CYGPKG_B }
        """,
    )
    package(work, "B", "requires CYGPKG_C\nrequires CYGPKG_D")
    package(work, "C")
    package(work, "D")
    start(work, "A", values={"SIZE": 9, "MINE": 1})
    assert repair(work) == ["add CYGPKG_B", "add CYGPKG_C", "add CYGPKG_D", "set SIZE=8"]


def data(name, default, more=""):
    return f"cdl_option {name} {{ flavor data ; default_value {{ {default} }} ; {more} }}\n"


VALUES = {
    "above a range": (data("N", 4, "legal_values 1 to 8"), {"N": 99}, ["set N=8"]),
    "below a range": (data("N", 6, "legal_values 0x4 to 0x8"), {"N": 1}, ["set N=0x00000004"]),
    "nearest in a list": (data("N", 3, "legal_values 3 96 192"), {"N": 100}, ["set N=96"]),
    "real range": (data("N", 1, "legal_values 0.5 to 2.5"), {"N": 7.5}, ["set N=2.5"]),
    "text": (data("T", '"RAM"', 'legal_values {"RAM" "ROM"}'), {"T": "DISK"}, ["unset T"]),
    "illegal default": (data("T", '"X"', 'legal_values {"" "ROM"}'), {}, ["set T=ROM"]),
    "bound not the user's": (
        data("TOP", 8) + data("N", 1, "legal_values 1 to TOP"),
        {"N": 20},
        ["set TOP=20"],
    ),
    "strict comparison": (data("N", 1) + "requires N > 4", {}, ["set N=5"]),
    "arithmetic": (data("N", 1) + data("M", 3) + "requires N * M > 100", {"M": 3}, ["set N=34"]),
    "through a calculation": (
        data("N", 50) + "cdl_option C { flavor data ; calculated N * 2 }\nrequires C < 21",
        {},
        ["set N=10"],
    ),
    "two constraints": (data("N", 1) + "requires N > 4\nrequires N != 5", {}, ["set N=6"]),
    "zero divisor": (data("N", 2) + data("Q", "8 / N"), {"N": 0}, ["set N=1"]),
    "word to add": (
        data("F", '"-g"') + 'requires { is_substr(F, " -O2") }',
        {"F": "-Wall"},
        ["set F=-Wall -O2"],
    ),
    "word to drop": (
        data("F", '"-x"') + 'requires { !is_substr(F, " -x ") }',
        {"F": '"-a -x -b"'},
        ["set F=-a -b"],
    ),
    "left to inference": (
        'cdl_option H { flavor booldata }\nrequires { H == "<a.h>" }',
        {"H": "1 <b.h>"},
        ["unset H"],
    ),
    "disabled parent": (
        "cdl_component P { default_value 1 ; cdl_option O { default_value 1 } }\nrequires O",
        {"P": 0},
        ["unset P"],
    ),
    "an implementor": (
        "cdl_interface I {}\ncdl_option O { implements I }\nrequires I",
        {},
        ["enable O"],
    ),
    "an interface's legal values": (
        "cdl_interface I { legal_values 1 }\ncdl_option O { implements I }",
        {},
        ["enable O"],
    ),
    "too many implementors": (
        """
        cdl_interface I { requires I < 2 }
        cdl_option O { implements I }
        cdl_option P { implements I ; default_value 1 }
        """,
        {"O": 1},
        ["disable P"],
    ),
    "choice": (data("N", 1) + "cdl_option O {}\nrequires O ? N > 2 : 1", {"O": 1}, ["set N=3"]),
    "xor": (data("N", 1) + "cdl_option O {}\nrequires O xor N > 2", {"O": 0}, ["set N=3"]),
    "calculated flag": (
        data("N", 1) + "cdl_option C { calculated N > 1 }\nrequires C",
        {},
        ["set N=2"],
    ),
    "active_if": (
        data("N", 1) + "cdl_option O { default_value 1 ; active_if N > 1 }\nrequires O",
        {},
        ["set N=2"],
    ),
}


@pytest.mark.parametrize("case", VALUES)
def test_finds_values(work, case):
    body, values, expected = VALUES[case]
    package(work, "A", body)
    start(work, "A", values=values)
    assert repair(work) == expected


def test_inference_alone_may_be_enough(work):
    package(work, "A", "requires O\ncdl_option O {}")
    start(work)
    work.ecosconfig("--no-resolve", "add", "a", status=1)
    assert "inference alone" in work.ecosconfig("repair").stdout
    assert repair(work) == []


def test_tells_what_inference_will_switch_off(work):
    package(work, "A", "requires CYGPKG_B\ncdl_option O { default_value 1 }")
    package(work, "B", "requires !O")
    start(work, "A")
    assert "Inference then switches off: O\n" in work.ecosconfig("repair").stdout


def test_another_boards_hardware_is_only_a_remark(work):
    package(work, "USB", "cdl_interface ENDPOINTS {}\nrequires ENDPOINTS >= 1")
    package(work, "CHIP", "implements ENDPOINTS", hardware=True)
    work.target("other", "CYGPKG_CHIP")
    start(work, add=["USB"])
    before = work.read("ecos.ecc")
    result = work.ecosconfig("repair", "--apply", status=1)
    assert "needs hardware that the target board lacks: CYGPKG_CHIP (on other)" in result.stdout
    assert "--apply 1" in result.stderr
    assert work.read("ecos.ecc") == before
    assert proposals(work) == [["remove CYGPKG_USB"]]


def test_the_targets_own_hardware_comes_back_but_goes_only_by_number(work):
    package(work, "USB", "requires CYGPKG_CHIP")
    package(work, "CHIP", hardware=True)
    package(work, "ODD", "requires NOWHERE", hardware=True)
    start(work, "USB", hardware=["CHIP", "ODD"])
    work.ecosconfig("-i", "remove", "chip")
    assert proposals(work)[0] == ["add CYGPKG_CHIP", "remove CYGPKG_ODD"]
    work.ecosconfig("repair", "--apply", status=1)


def test_making_the_users_package_inactive_counts_as_removing_it(work):
    package(work, "A", "active_if O\nrequires NOWHERE")
    package(work, "B", "cdl_option O { default_value 1 }")
    start(work, "B", add=["A"])
    assert {each["gravity"] for each in report(work, "repair")["proposals"]} == {"removes_chosen"}


@pytest.mark.parametrize(
    ("body", "remark"),
    [
        ("requires CYGPKG_GONE", "no package in the repository defines CYGPKG_GONE"),
        ("requires I\ncdl_interface I {}", "no package in the repository implements I"),
        ("requires CYGPKG_B", "CYGPKG_B requires DEEP, but no package"),
        ("requires CYGPKG_BROKEN", "(the CDL of CYGPKG_BROKEN cannot be read)"),
        ("requires 1 > 2", "no value or package meets that"),
    ],
)
def test_says_what_is_missing(work, body, remark):
    package(work, "A", body)
    package(work, "B", "requires DEEP")
    package(work, "BROKEN", "nonsense")
    start(work, add=["A"])
    result = work.ecosconfig("repair")
    assert remark in result.stdout
    assert result.stderr == ""


def test_passes_over_a_package_whose_names_are_taken(work):
    package(work, "A", "requires I\ncdl_interface I {}\ncdl_option TAKEN {}")
    package(work, "CLASH", "implements I\ncdl_option TAKEN {}")
    package(work, "FINE", "implements I")
    start(work, "A")
    assert repair(work) == ["add CYGPKG_FINE"]


def test_switches_a_version_and_keeps_the_values(work):
    package(work, "LIB", data("N", 1), version="v1")
    package(work, "LIB", data("N", 1) + "cdl_option NEW { default_value 1 }", version="v2")
    package(work, "A", "requires NEW")
    start(work, "LIB", add=["A"])
    work.ecosconfig("-i", "version", "v1", "lib")
    work.ecosconfig("-i", "import", work.write("n.ecm", "cdl_option N { user_value 7 };"))
    assert repair(work) == ["version v2 CYGPKG_LIB"]
    assert "user_value 7" in work.read("ecos.ecc")


def test_loads_an_older_version_if_that_is_required(work):
    package(work, "LIB", version="v1")
    package(work, "LIB", version="v2")
    package(work, "A", 'requires { CYGPKG_LIB == "v1" }')
    start(work, "A")
    assert repair(work) == ["add CYGPKG_LIB at version v1"]


def test_many_independent_conflicts(work):
    names = [f"N{i}" for i in range(60)]
    package(work, "A", "".join(data(name, 1, "legal_values 1 to 8") for name in names))
    start(work, "A", values=dict.fromkeys(names, 9))
    assert repair(work) == sorted(f"set {name}=8" for name in names)


def test_a_hopeless_search_ends_and_says_so(work):
    """Ten pigeons, nine holes."""
    for hole in range(9):
        for pigeon in range(10):
            package(work, f"P{pigeon}H{hole}", f"implements P{pigeon} ; implements H{hole}")
    rules = [f"cdl_interface P{i} {{}}\nrequires P{i}" for i in range(10)]
    rules += [f"cdl_interface H{i} {{}}\nrequires H{i} < 2" for i in range(9)]
    package(work, "A", "\n".join(rules))
    start(work, add=["A"])
    assert "reached its bound" in work.ecosconfig("repair", "--apply", status=1).stdout


def test_no_package_is_added_only_to_be_switched_off(work):
    package(work, "GFX", "cdl_interface GFX {}\ncdl_option FAST {}")
    package(work, "APP", "requires { GFX == 1 }")
    package(work, "SOFT", "cdl_option SOFT { default_value FAST; implements GFX }")
    package(work, "QUICK", "active_if FAST\nimplements GFX")
    work.write("../repository/gfx/current/package.meta", "virtual GFX\n")
    start(work, "GFX", add=["APP"])
    found = proposals(work)
    assert ["add CYGPKG_QUICK", "enable FAST"] in found
    assert not any("disable SOFT" in steps for steps in found)


def take_by_hand(work, steps):
    """Through the ordinary commands, with inference only at the end."""
    for step in sorted(steps, key=lambda step: step["action"] != "add"):
        if step["action"] == "set":
            value = step["data"] or int(step["enabled"])
            block = f"cdl_option {step['name']} {{ user_value {value} }};\n"
            work.write("ecos.ecc", work.read("ecos.ecc") + block)
        elif step["action"] == "unset":
            work.write("ecos.ecc", work.read("ecos.ecc").replace(" user_value 1\n", "\n", 1))
        else:
            work.ecosconfig("-i", "--no-resolve", step["action"], step["name"])
    for _ in range(2):
        work.ecosconfig("-i", "resolve")
    return not report(work, "-n", "check")["conflicts"]


@pytest.mark.parametrize("seed", range(8))
def test_every_proposal_works_and_has_no_needless_step(work, seed):
    chance = random.Random(seed)
    terms = [f"CYGPKG_P{i}" for i in range(1, 5)] + [f"O{i}" for i in range(5)]
    terms += [f"N{i} > 3" for i in range(5)] + ["!O0", "!O1"]
    for i in range(5):
        goals = (" || ".join(chance.sample(terms, 2)) for _ in range(1 if i else 3))
        body = "".join(f"requires {{ {goal} }}\n" for goal in goals)
        package(work, f"P{i}", body + f"cdl_option O{i} {{}}\n" + data(f"N{i}", 1))
    start(work, "P0", values={"O0": 1})
    before = work.read("ecos.ecc")
    found = report(work, "repair")["proposals"]
    assert found or not report(work, "-n", "check")["conflicts"]
    for number, proposal in enumerate(found, 1):
        work.write("ecos.ecc", before)
        work.ecosconfig("repair", "--apply", number)
        work.ecosconfig("check", "--strict")
        steps = [step for step in proposal["steps"] if step["action"] != "drop_inferred"]
        for left_out in steps:
            rest = [step for step in steps if step is not left_out]
            if left_out["action"] == "add":  # its options have its number
                rest = [step for step in rest if step["name"][-1] != left_out["name"][-1]]
            work.write("ecos.ecc", before)
            assert not take_by_hand(work, rest), (proposal, left_out)


@pytest.fixture
def board_with_drivers(work):
    stand_ins = "foreach n {A B C} { cdl_option $n { flavor none; active_if !CYGPKG_FILES } }"
    package(work, "NET", f"cdl_interface STACK {{ requires STACK == 1 }}\n{stand_ins}")
    package(work, "USUAL", "implements STACK\nrequires CYGPKG_FILES")
    package(work, "OLD", "implements STACK")
    package(work, "ETH", "requires CYGPKG_CRC\ncdl_option ETH_NET { active_if CYGPKG_NET }")
    package(work, "CHIP", "active_if CYGPKG_ETH", hardware=True)
    package(work, "DOG", "active_if CYGPKG_WATCHDOG", hardware=True)
    for name in ["FILES", "CRC", "WATCHDOG"]:
        package(work, name)
    for template, stack in [("net", "USUAL"), ("all", "USUAL"), ("old", "OLD")]:
        names = ["NET", stack, "FILES", "ETH", "CRC", "WATCHDOG"]
        work.template(template, *(f"CYGPKG_{name}" for name in names))
    return work


def test_what_templates_load_together_comes_first_with_the_boards_drivers(board_with_drivers):
    work = board_with_drivers
    start(work, hardware=["CHIP", "DOG"], add=["NET"])
    drivers = ["add CYGPKG_CRC", "add CYGPKG_ETH"]
    assert proposals(work) == [
        [*drivers, "add CYGPKG_FILES", "add CYGPKG_USUAL"],
        [*drivers, "add CYGPKG_OLD"],
        ["remove CYGPKG_NET"],
    ]
    repair(work)
    assert work.ecosconfig("get", "CYGPKG_CHIP").stdout == "current\n"


def test_inactive_drivers_are_only_offered_if_nothing_calls_for_them(board_with_drivers):
    start(board_with_drivers, hardware=["DOG"])
    found = report(board_with_drivers, "repair", "--apply")
    inactive = "the board's CYGPKG_DOG is inactive without CYGPKG_WATCHDOG"
    assert not found["needed"]
    assert found["remarks"] == [f"{inactive}: `ecosconfig add CYGPKG_WATCHDOG`"]


def test_a_long_chain_is_followed_to_its_end(work):
    for number in range(200):
        package(work, f"P{number}", f"requires CYGPKG_P{number + 1}")
    package(work, "P200")
    start(work, add=["P0"])
    assert [len(steps) for steps in proposals(work)] == [200, 1]
