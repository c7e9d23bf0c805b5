"""The rules of doc/internals/architecture.md that can be read off the source."""

import re

import pytest
from harness import SOURCE

# From the top down. Folders of one layer may not include each other.
LAYERS = [
    ["admin/ecosconfig", "admin/ecosadmin", "admin/ecoscache", "admin/ecosimage"],
    ["admin/menu", "admin/lsp", "admin/cli"],
    ["admin/report"],
    ["builder/run", "builder/image"],
    ["builder/cache"],
    ["builder/store"],
    ["builder/jobs"],
    ["builder/inputs"],
    ["builder/toolchain"],
    ["builder/generate"],
    ["builder/plan"],
    ["cdl/workspace"],
    ["cdl/project"],
    ["cdl/repair", "cdl/migrate", "cdl/xref", "cdl/lint", "cdl/diff"],
    ["cdl/query"],
    ["cdl/policy"],
    ["cdl/savefile"],
    ["cdl/infer"],
    ["cdl/config"],
    ["cdl/lang"],
    ["repository/backport", "repository/index"],
    ["repository/change"],
    ["repository/transaction"],
    ["repository/receipt"],
    ["repository/epk"],
    ["repository/meta"],
    ["repository/patch", "repository/diff"],
    ["repository/database"],
    ["support/tcl", "support/c"],
    ["support"],
]
DEPTH = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer}
FILES = sorted(
    str(path.relative_to(SOURCE))
    for top in {folder.split("/")[0] for folder in DEPTH}
    for path in (SOURCE / top).rglob("*.[ch]")
)


def folder_of(name):
    folders = [folder for folder in DEPTH if name.startswith(folder + "/")]
    assert folders, f"{name} is in no layer: includes are written from the top of the source"
    return folders[0]


def may_include(name, header):
    own, other = folder_of(name), folder_of(header)
    return own == other or DEPTH[own] < DEPTH[other]


def test_includes_point_only_downward():
    includes = [
        (name, header)
        for name in FILES
        for header in re.findall(
            r'^#\s*include\s*"(.*)"', (SOURCE / name).read_text(), re.MULTILINE
        )
    ]
    assert includes
    assert [pair for pair in includes if not may_include(*pair)] == []


@pytest.mark.parametrize("header", ["admin/ecosadmin/a.h", "admin/ecoscache/a.h"])
def test_the_rule_refuses_upward_and_sideways(header):
    assert not may_include("support/a.c", header)
    assert not may_include("admin/ecosconfig/a.c", header)
