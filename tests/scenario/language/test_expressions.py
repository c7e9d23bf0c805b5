"""What expressions evaluate to. Each table is one package, so that one run checks it all."""

import pytest
from one_package import calculated, configure, conflicts

CONTEXT = """
cdl_option HEX { flavor data; default_value 0x10 }
cdl_option OFF { flavor booldata }
cdl_option ON { default_value 1 }
cdl_option ASLEEP { flavor data; default_value 7; active_if 0 }
cdl_option PLAIN { flavor none }
cdl_option NAMED { flavor data; default_value {"HEX"} }
"""

VALUES = {
    "1 + 2 * 3": "7",
    "1 + 2 . 3 + 4": "37",
    "-7 / 2": "-3",
    "-7 % 2": "-1",
    "7.0 / 2": "3",
    '"7.0" / 2': "3.5",
    "1.5 * 3 - 0.25 + 1": "5.25",
    "-1.5": "-1.5",
    "+1.5": "1.5",
    "33.330": "33.33",
    "1e15": "1E+15",
    "-1e15": "-1E+15",
    "-0.0": "-0",
    "1.5e-7": "1.5E-07",
    "0x0": "0x0",
    "0x1f": "0x0000001F",
    "0x10 - 0x20": "0xFFFFFFFFFFFFFFF0",
    "0xFFFFFFFFFFFFFFFF == -1": "1",
    "1 << 0x4": "0x00000010",
    "1 << 65": "2",
    "-8 >> 1": "-4",
    "010 + 0x10": "030",
    "-0x10": "-16",
    "~0x0F": "-16",
    "+0x10": "0x00000010",
    "6 & 3 ^ 1 | 8": "11",
    "9223372036854775807 + 1": "-9223372036854775808",
    "(-9223372036854775807 - 1) / -1": "-9223372036854775808",
    "(-9223372036854775807 - 1) % -1": "0",
    '"08" + 0': "8",
    '"010" + 0': "8",
    '" -0x10" + 0': "-16",
    '"-" + 1': "1",
    '"" == 0': "1",
    '"0x" == 0': "0",
    '"0x10" == 16': "1",
    '"1e3" == 1000': "1",
    '"a" != "b"': "1",
    "1 < 2 && 2 <= 2 && 3 > 2.5 && 2.5 >= 2.5": "1",
    '!"false" . !"0x0"': "10",
    "0 && 1 / 0": "0",
    "1 || 1 / 0": "1",
    "1 xor 1 eqv 0": "1",
    "1 implies 0": "0",
    "0 ? 1 / 0 : 0 ? 2 : 3": "3",
    "true . false": "00",
    'UNLOADED . "x"': "0x",
    "HEX + 1": "0x00000011",
    "ON . OFF . ASLEEP . PLAIN": "1001",
    "*NAMED": "0x00000010",
    "?ASLEEP . ?ON": "01",
    "is_loaded(ASLEEP) . is_loaded(UNLOADED)": "10",
    "is_active(OFF) . is_enabled(OFF) . is_enabled(ASLEEP)": "101",
    "get_data(ASLEEP) . get_data(ON) . get_data(PLAIN)": "701",
    "get_data(HEX) + 1": "17",
    "CYGPKG_P": "current",
    'is_substr("-a -b", " -a ") . is_substr("-a -b", " -b ") . is_substr("-ab", " -a ")': "110",
    'is_xsubstr("-a -b", " -a") . is_xsubstr(123, 2) . is_substr("a", "")': "011",
    'version_cmp("v2", "v1") . version_cmp("v1_0", "v1.0") . version_cmp("v9", "current")': "-101",
    r'"\x41z\101\"\\|"': 'AzA"\\|',
    r'"a\tb"': "a\tb",
}


def test_values(work):
    options = [
        f"cdl_option E{i} {{ flavor data; calculated {{ {text} }} }}"
        for i, text in enumerate(VALUES)
    ]
    configure(work, CONTEXT + "\n".join(options), status=0)
    assert {text: calculated(work, f"E{i}") for i, text in enumerate(VALUES)} == VALUES


ERRORS = {
    "1 / 0": "Division by zero error: `1' / `0'.",
    "1.5 / 0": "Division by zero error: `1.5' / `0'.",
    "0 implies 1 % 0": "Division by zero error: `1' % `0'.",
    '"a" + 1': "Attempt to add non-numerical values: `a' + `1'.",
    '"a" < "b"': "Attempt to compare non-numerical values: `a' < `b'.",
    "1.5 & 1": "Attempt to use the bitwise and operator on non integral data: `1.5' & `1'.",
    '-"a"': "Attempt to negate non-numeric value `a'.",
    '+"a"': "Attempt to apply unary + operator to non-numeric value `a'.",
    "~1.5": "Attempt to apply unary ~ operator to non-integer value `1.5'.",
    '*"UNLOADED"': "Attempt to refer to `UNLOADED', which is not loaded.",
}


def test_evaluation_errors_are_conflicts_and_give_zero(work):
    options = [
        f"cdl_option E{i} {{ flavor data; calculated {{ {text} }} }}"
        for i, text in enumerate(ERRORS)
    ]
    output = configure(work, "\n".join(options), status=1).stdout
    for i, (text, message) in enumerate(ERRORS.items()):
        assert (
            f"C E{i}, E{i}, property Calculated\n"
            f"  Error while evaluating expression: {message}\n  Expression:  {text} \n"
        ) in output
        assert calculated(work, f"E{i}") == "0"


LISTS = [
    ("1 to 4", "4", True),
    ("4 to 1", "2", True),
    ("1 to 4", "2.5", False),
    ("1 to 4.5", "2.5", True),
    ("1.0 to 2.0", "1.5", False),
    ("5 -2", "3", True),
    ("1 2 0x10", "16", True),
    ('"RAM" "ROM"', '"ROM"', True),
    ('"RAM" (0 ? "ROM" : "")', '""', False),
    ("0 1", '""', True),
]


def test_legal_values(work):
    options = [
        f"cdl_option E{i} {{ flavor data; legal_values {{ {items} }}; default_value {{ {value} }} }}"
        for i, (items, value, _) in enumerate(LISTS)
    ]
    result = configure(work, "\n".join(options), status=1)
    assert conflicts(result) == [f"E{i}" for i, row in enumerate(LISTS) if not row[2]]
    assert "C E2, Illegal current value 2.5\n  Legal values are:  1 to 4 \n" in result.stdout


def test_goals(work):
    goals = {"1 || 0 0": False, "1 1": True, '"0x0"': False, '"0.0"': False, '"false"': True}
    options = [
        f"cdl_option E{i} {{ flavor none; requires {{ {goal} }} }}" for i, goal in enumerate(goals)
    ]
    result = configure(work, "\n".join(options), status=1)
    assert conflicts(result) == [f"E{i}" for i, holds in enumerate(goals.values()) if not holds]


def test_a_failing_condition_counts_as_true_and_a_bad_range_is_an_error(work):
    body = 'cdl_option A { flavor data; active_if 1/0; legal_values { "a" to 2 } }'
    output = configure(work, body, status=1).stdout
    assert "property ActiveIf\n" in output and "  Goal expression: 1/0\n" in output
    assert "Range expression involves non-numerical limits\n  List expression:" in output


def test_indirection_follows_its_target(work):
    body = 'cdl_option A { flavor data; calculated { *"B" } }\ncdl_option B { flavor data }'
    configure(work, body, values="cdl_option B { user_value 9 }", status=0)
    assert calculated(work, "A") == "9"


@pytest.mark.parametrize(
    "text, cause",
    [
        ("1 +", "a value or a name is missing at the end"),
        ("(1", "`)` is missing"),
        ("1 2", "expected an operator, not `2`"),
        ("A = 1", "`=` is not an operator"),
        ("10UL", "`10UL` is not a number"),
        ("08", "`08` is not a number"),
        ("9223372036854775808", "does not fit in 64 bits"),
        ("1e999", "out of range"),
        ('"abc', "a string is not closed"),
        ("A # B", "`#` cannot stand outside a string"),
        ("is_active(1)", "expected a name"),
        ("to", "expected a value or a name, not `to`"),
        ("A ? 1", "`:` is missing"),
    ],
)
def test_bad_expressions(work, text, cause):
    error = configure(work, f"cdl_option A {{\n default_value {{ {text} }}\n}}", status=1).stderr
    assert "p.cdl:3: error: bad expression in the `default_value` of A: " in error
    assert cause in error
