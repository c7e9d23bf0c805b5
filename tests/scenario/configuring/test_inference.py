"""What inference does. The expected results are those of the original ecosconfig."""

import random

import pytest
from one_package import configure, conflicts, stored


def option(name, *properties):
    return f"cdl_option {name} {{ {'; '.join(properties)} }}\n"


def on(name, *properties):
    return option(name, "default_value 1", *properties)


def data(name, value, *properties, flavor="data"):
    return option(name, f"flavor {flavor}", f"default_value {{ {value} }}", *properties)


def group(name, children, default="default_value 0"):
    return f"cdl_component {name} {{ {default}\n{children}}}\n"


def needs(goal, name="R"):
    return on(name, f"requires {{ {goal} }}")


def package_needs(goal):
    return f"requires {{ {goal} }}\n"


def chain(length):
    links = [option(f"A{i}", f"requires A{i + 1}") for i in range(1, length)]
    return package_needs("A1") + "".join(links) + option(f"A{length}")


A, B = option("A"), option("B")
BOTH_ON = on("A") + on("B")
INTERFACE = "cdl_interface I {}\n"
IMPLEMENTORS_OFF = INTERFACE + option("A", "implements I") + option("B", "implements I")
IMPLEMENTORS_ON = INTERFACE + on("A", "implements I") + on("B", "implements I")
FLAGS = data("S", '"-a -x -xy -x"')
ON = "default_value 1"

# The package's body, the template's values, and every inferred value that results.
CASES = [
    (A + needs("A"), "", "A=1"),
    (A + needs("A"), "A inferred_value 0", "A=1"),
    (A + needs("A"), "A user_value 0", "R=0"),
    (A + needs("A"), "A wizard_value 0", "R=0"),
    (A + option("W", "default_value A") + needs("A"), "W user_value 0", "R=0"),
    (group("G", on("A"), ON) + needs("!G"), "A user_value 1", "R=0"),
    (group("G", on("A"), ON) + needs("!G"), "A user_value 0", "G=0"),
    (needs("0"), "", "R=0"),
    (group("G", data("N", 0, "requires 0"), ON), "", "G=0"),
    (group("G", group("H", data("N", 0, "requires 0"), "calculated 1"), ON), "", "G=0"),
    (group("G", group("H", data("N", 0, "requires 0"), ON), ON), "H user_value 1", ""),
    (A + needs("A == 2"), "", ""),
    (A + B + needs("A || B"), "", "A=1"),
    (group("A", on("C")) + B + needs("A || B"), "", "B=1"),
    (A + B + needs("A || B"), "A user_value 0", "B=1"),
    (A + B + needs("A", "R1") + needs("B || A", "R2"), "", "A=1"),
    (A + B + needs("B || A", "R2") + needs("A", "R1"), "", "A=1 B=1"),
    (BOTH_ON + needs("!(A && B)"), "", "A=0"),
    (BOTH_ON + needs("!(A || B)"), "", "A=0 B=0"),
    (on("A") + B + needs("A implies B"), "", "A=0"),
    (BOTH_ON + needs("A xor B"), "", "B=0"),
    (on("A") + B + needs("A eqv B"), "", "B=1"),
    (on("A") + B + option("C") + needs("A ? B : C"), "", "R=0"),
    (A + B + needs("(A && B) == 1"), "", "A=1 B=1"),
    (data("N", 0) + needs("N == 0x10"), "", "N=0x00000010"),
    (data("N", 5) + needs("N != 5"), "", "R=0"),
    (data("N", 5) + needs("N >= 8"), "", "N=8"),
    (data("N", 5) + needs("N > 8"), "", "R=0"),
    (data("N", 5) + needs("!(N < 8)"), "", "N=8"),
    (data("N", 10) + B + needs("N > 3 && B"), "", "R=0"),
    (data("N", 10) + B + needs("N >= 3 && B"), "", "B=1 N=3"),
    (data("N", 5) + needs("N == N + 1"), "", "R=0"),
    (data("M", 3) + data("N", 5) + needs("M == N"), "", "N=3"),
    (data("M", 3) + data("N", 5) + needs("M == N + 1"), "", "M=6"),
    (data("N", 1, "legal_values 1 to 4") + needs("N == 9"), "", "R=0"),
    (data("N", 9, "legal_values 1 to 4"), "", ""),
    (data("N", 0) + needs("N"), "", "R=0"),
    (group("G", data("N", 5), ON) + needs("!N"), "", "G=0"),
    (group("G", option("A", "active_if B")) + B + needs("A"), "", "A=1 B=1 G=1"),
    (group("G", A) + needs("A == 1"), "", "R=0"),
    (data("X", 7, flavor="booldata") + needs("!X"), "", "X=0 0"),
    (data("X", 0, flavor="booldata") + needs("X"), "", ""),
    (data("X", 0, flavor="booldata") + needs("X"), "X inferred_value 0 5", "X=1 5"),
    (data("X", 0, flavor="booldata") + needs('X == "a.h"'), "", "X=1 a.h"),
    (data("X", 7, flavor="booldata") + needs("!is_enabled(X)"), "", "X=0 7"),
    (data("X", 0, flavor="booldata") + needs("get_data(X) == 4"), "", "X=0 4"),
    (data("X", 0, flavor="booldata") + needs('is_substr(X, "-x")'), "", "X=1 0-x"),
    (group("G", A) + needs("is_active(A)"), "", "G=1"),
    (option("A", "active_if B") + on("B") + needs("!is_active(A)"), "", "R=0"),
    (B + needs("!is_active(NOPE) && B"), "", "R=0"),
    (B + needs("is_loaded(B) && B"), "", "R=0"),
    (data("S", '"-a"') + needs('is_substr(S, " -x ")'), "", 'S="-a -x "'),
    (FLAGS + needs('!is_xsubstr(S, " -x")'), "", "S=-ay"),
    (FLAGS + needs('!is_substr(S, " -x ")'), "", 'S="-a  -xy "'),
    (chain(4), "", "A1=1 A2=1 A3=1 A4=1"),
    (chain(5), "", ""),
    (
        package_needs("Z") + option("Z", "requires N && B", "requires N == 2") + data("N", 0) + B,
        "",
        "B=1 N=2 Z=1",
    ),
    (
        package_needs("Z")
        + option("Z")
        + option("R", "flavor none", "active_if Z", "requires A == 1", "requires G")
        + group("G", A),
        "",
        "",
    ),
    (option("A", "requires 0") + needs("A"), "", "A=0 R=0"),
    (A + needs("A", "R1") + needs("!A", "R2"), "", "A=1 R2=0"),
    (data("N", 0) + needs("N == 1", "R1") + needs("N == 2", "R2"), "", "N=2 R1=0"),
    (IMPLEMENTORS_OFF + needs("I == 1"), "", "A=1"),
    (IMPLEMENTORS_OFF + needs("I >= 1"), "", "A=1"),
    (IMPLEMENTORS_OFF + needs("I"), "", "R=0"),
    (IMPLEMENTORS_OFF + needs("I == 2"), "", "R=0"),
    (IMPLEMENTORS_ON + needs("I == 1"), "", "B=0"),
    (IMPLEMENTORS_ON + needs("I == 1"), "B user_value 1", "A=0"),
    (IMPLEMENTORS_ON + needs("I == 0"), "", "A=0 B=0"),
    (IMPLEMENTORS_ON + needs("!I"), "", "R=0"),
    # The original never finishes these four.
    (data("N", 1) + data("M", "4 / N") + needs("N == 0"), "", "R=0"),
    (FLAGS + needs('!is_xsubstr(S, "")'), "", "R=0"),
    (A + option("B", "default_value { A && !B }") + needs("A"), "", "R=0"),
    (on("A", "active_if B") + on("B", "active_if A") + needs("A"), "", "R=0"),
]


@pytest.mark.parametrize("body, value, expected", CASES, ids=range(len(CASES)))
def test_inferred_values(work, body, value, expected):
    values = "cdl_option {} {{ {} }}".format(*value.split(" ", 1)) if value else ""
    assert configure(work, body, values=values).stderr == ""
    inferred = sorted(stored(work, "inferred").items())
    assert " ".join(f"{name}={text}" for name, text in inferred) == expected


def test_each_command_makes_one_pass(work):
    body = package_needs("A == 1") + package_needs("G") + group("G", A)
    assert configure(work, body, status=1).stdout == (
        'U G, new inferred value 1\nC CYGPKG_P, "requires" constraint not satisfied:  A == 1 \n'
    )
    assert work.ecosconfig("--no-resolve", "resolve").stdout == "U A, new inferred value 1\n"


def test_conflicts_come_breadth_first(work):
    work.package("CYGPKG_Q", "cdl_package CYGPKG_Q { requires 0\n" + needs("0", "QR") + "}")
    body = package_needs("0") + group("G", needs("0", "K"), ON) + needs("0")
    later = "cdl_configuration x { package CYGPKG_Q }"
    result = configure(work, body, "--no-resolve", values=later, status=1)
    assert conflicts(result) == ["CYGPKG_P", "CYGPKG_Q", "R", "QR", "K"]


def test_unloading_raises_conflicts_last_mention_first(work):
    work.package("CYGPKG_Q", "cdl_package CYGPKG_Q {\n" + on("Y") + on("Z") + "}")
    body = needs("Z", "R1") + needs("Z", "R2") + needs("Y", "R3")
    configure(work, body, values="cdl_configuration x { package CYGPKG_Q }", status=0)
    result = work.ecosconfig("--no-resolve", "remove", "q", status=1)
    assert conflicts(result) == ["R3", "R2", "R1"]


def test_verbose_suggests_even_what_overrides_the_user(work):
    body = (
        package_needs('A && N == 3 && X == "x"')
        + A
        + data("N", 0)
        + data("X", 0, flavor="booldata")
    )
    configure(work, body, "-q", values="cdl_option A { user_value 0 }", status=1)
    before = work.read("ecos.ecc")
    solution = "  Possible solution:\n    A -> 1 (enabled)\n    N -> 3\n    X -> 1 x\n"
    assert work.ecosconfig("-v", "check").stdout.endswith(solution)
    assert work.read("ecos.ecc") == before


def random_package(seed):
    chooser = random.Random(seed)

    def goal(names, depth=2):
        if depth == 0 or chooser.random() < 0.4:
            return chooser.choice(["", "", "!"]) + chooser.choice(names)
        operator = chooser.choice(["&&", "||", "implies", "xor", "=="])
        return f"({goal(names, depth - 1)} {operator} {goal(names, depth - 1)})"

    names = [f"E{i}" for i in range(12)]
    body = INTERFACE
    for i, name in enumerate(names):
        earlier = ["1", "0", *names[:i]]
        properties = [
            f"requires {{ {goal([*names, 'I'])} }}",
            f"active_if {{ {goal(earlier, 0)} }}",
            f"default_value {{ {goal(earlier, 1)} }}",
            "implements I",
        ]
        body += option(name, *(text for text in properties if chooser.random() < 0.6))
    return body, {name: chooser.choice("01") for name in chooser.sample(names, 3)}


def test_trials_leave_no_trace_and_users_values_stand(work):
    """After all the undoing and redoing, the state is the one that a fresh load works out."""
    for seed in range(25):
        body, choices = random_package(seed)
        values = "".join(f"cdl_option {n} {{ user_value {v} }}\n" for n, v in choices.items())
        first = configure(work, body, "-i", values=values, status=0)
        contents = work.read("ecos.ecc").split("---- contents")[1]
        assert sorted(conflicts(work.ecosconfig("check"))) == sorted(conflicts(first)), seed
        assert work.read("ecos.ecc").split("---- contents")[1] == contents, seed
        assert stored(work, "user") == choices and "\n    value_source" not in contents, seed
