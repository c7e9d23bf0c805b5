"""`ecosconfig lsp`, from Neovim and from a client that can also break the protocol."""

import json
import re

import pytest
from editor import Editor, position
from harness import BUILD, SOURCE, write

LAMP = """\
cdl_package CYGPKG_LAMP {
    cdl_option CYGDAT_LAMP_COLOUR {
        display "Colour"
        description "What the lamp shines in."
        flavor data
        legal_values { "red" "green" }
        default_value { "red" }
    }
    cdl_option CYGSEM_LAMP_COOLED {
        requires CYGPKG_FAN
    }
}
"""
PROJECT = "target board\nadd lamp\n"
SOURCE_TEXT = "#ifdef CYGDAT_LAMP_COLOUR_red\n#endif\n"


@pytest.fixture
def files(work):
    top = work.package("CYGPKG_LAMP", LAMP, files={"src/lamp.c": SOURCE_TEXT})
    work.package("CYGPKG_FAN", 'cdl_package CYGPKG_FAN { active_if { CYGDAT_LAMP_COLOUR != "" } }')
    work.target("board")
    work.template("default")
    return top / "cdl/lamp.cdl", work.write("ecos.project", PROJECT)


def start(work, *wrapper):
    editor = Editor([*wrapper, BUILD / "ecosconfig", "lsp"], work.directory, work.env)
    assert "capabilities" in editor.request("initialize")["result"]
    return editor


@pytest.fixture
def editor(work, files):
    editor = start(work)
    yield editor
    assert editor.close() == 0


def labels(editor, path, text):
    """The completions at the bar."""
    editor.change(path, text.replace("|", ""))
    return [item["label"] for item in editor.ask("completion", path, text.split("|")[0])["items"]]


DRIVER = """
local seen = {}
local function ask(method, line, column, params)
    vim.api.nvim_win_set_cursor(0, {line, column})
    params = params and params() or vim.lsp.util.make_position_params()
    local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000))
    return answer.result
end
local function await(count)
    assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end, 10), "no change")
end
for _, case in ipairs(vim.json.decode(vim.env.CASES)) do
    vim.cmd("hide edit " .. case.path)
    assert(vim.wait(60000, function() return next(vim.lsp.buf_get_clients(0)) end, 10))
    vim.api.nvim_buf_set_lines(0, case.line - 1, case.line - 1, true, {case.text})
    await(1)
    local found = {diagnostic = vim.diagnostic.get(0)[1].message}
    local action = ask("codeAction", case.line, 0, vim.lsp.util.make_range_params)[1]
    vim.lsp.util.apply_workspace_edit(action.edit, "utf-16")
    await(0)
    found.mended = vim.fn.getline(case.line)
    found.completion = ask("completion", case.line, case.column).items[1].label
    found.hover = ask("hover", case.line, case.column).contents.value
    found.definition = ask("definition", case.line, case.column)[1]
    table.insert(seen, found)
end
vim.fn.writefile({vim.json.encode(seen)}, "seen.json")
"""


def test_neovim_with_the_lines_of_the_manual(work, files):
    cdl, project = files
    manual = (SOURCE / "doc/guide/packages.md").read_text()
    work.write("init.lua", re.search(r"(?s)```lua\n(.*?)```", manual)[1])
    work.write("driver.lua", DRIVER)
    cases = [
        {"path": str(cdl), "line": 10, "text": "active_if CYGDAT_LAMP_COLOR", "column": 15},
        {"path": str(project), "line": 3, "text": "option CYGDAT_LAMP_COLOR green", "column": 12},
    ]
    homes = {f"XDG_{kind}_HOME": str(work.root / "nvim") for kind in ("CONFIG", "DATA", "STATE")}
    result = work.run(
        *("nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua"),
        *("-c", "luafile driver.lua", "-c", "qa!"),
        env=homes | {"CASES": json.dumps(cases)},
    )
    assert (work.directory / "seen.json").exists(), result.stderr
    for case, seen, value in zip(cases, json.loads(work.read("seen.json")), ["red", "green"]):
        assert "did you mean CYGDAT_LAMP_COLOUR?" in seen["diagnostic"]
        assert seen["mended"] == case["text"].replace("COLOR", "COLOUR")
        assert seen["completion"] == "CYGDAT_LAMP_COLOUR"
        assert "What the lamp shines in." in seen["hover"]
        assert re.search(rf"(?m)^CYGDAT_LAMP_COLOUR .*{value}", seen["hover"])
        assert seen["definition"]["uri"] == cdl.as_uri()
        assert seen["definition"]["range"]["start"] == position(LAMP, "cdl_option ")
    assert cdl.read_text() == LAMP and project.read_text() == PROJECT


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_positions_count_utf16_units(editor, files, line_end):
    line = 'display "💡 größer"; requires CYGPKG_FAM'
    text = LAMP.replace("requires CYGPKG_FAN", line).replace("\n", line_end)
    [found] = editor.edit(files[0], text)
    assert found["code"] == "undefined-name"
    assert found["range"] == {"start": position(text, "requires "), "end": position(text, "_FAM")}
    editor.change(files[0], text.replace("_FAM", "_FAN"))
    assert editor.ask("definition", files[0], "_FAN")[0]["uri"].endswith("/fan.cdl")


def test_completion_goes_by_the_command_even_in_text_that_does_not_load(editor, files):
    cdl, project = files
    for typed, wanted in [
        ("legal|", ["legal_values"]),
        ("flavor b|", ["bool", "booldata"]),
        ("requires { CYGPKG_F|", ["CYGPKG_FAN"]),
        ('active_if { CYGDAT_LAMP_COLOUR == "|', ["red", "green"]),
        ("requires { is_l|", ["is_loaded"]),
        ("compile |", ["lamp.c"]),
        ("compile ../src/lamp.|", ["lamp.c"]),
        ('display "|', []),
        ("# CYG|", []),
        ('description "\nA \\"long\\" text,\ndef|"', []),
        ('description "A text."\nlegal|', ["legal_values"]),
    ]:
        assert labels(editor, cdl, LAMP.replace("requires CYGPKG_FAN", typed)) == wanted
    editor.change(cdl, LAMP)
    for typed, wanted in [
        ("variant a { tar|", ["target"]),
        ("target |", ["board"]),
        ("add f|", ["fan"]),
        ("option CYGD|", ["CYGDAT_LAMP_COLOUR"]),
        ("option CYGDAT_LAMP_COLOUR g|", ["green"]),
    ]:
        assert labels(editor, project, PROJECT + typed) == wanted


def test_a_conflict_is_shown_at_its_line_and_repaired_by_an_edit(editor, files):
    project = files[1]
    text = PROJECT + "enable CYGSEM_LAMP_COOLED\n# The end.\n"
    [conflict] = editor.edit(project, text)
    assert conflict["range"]["start"]["line"] == 2 and "CYGPKG_FAN" in conflict["message"]
    actions = editor.ask("codeAction", project, "enable")
    assert actions[0]["title"] == "Repair: add CYGPKG_FAN" and len(actions) > 1
    for action in actions:
        [edit] = action["edit"]["changes"][project.as_uri()]
        lines = text.splitlines(keepends=True)
        lines[edit["range"]["start"]["line"] : edit["range"]["end"]["line"]] = [edit["newText"]]
        assert editor.edit(project, "".join(lines)) == [] and lines[-1] == "# The end.\n"


def test_a_renamed_option_is_changed_by_an_edit(editor, files):
    cdl, project = files
    write(cdl.parents[1] / "package.meta", "renamed CYGDAT_HUE CYGDAT_LAMP_COLOUR")
    text = PROJECT + "option CYGDAT_HUE red\n"
    editor.change(project, text)
    [action] = editor.ask("codeAction", project, "option")
    assert action["edit"]["changes"][project.as_uri()] == [
        {
            "range": {"start": position(text, "option "), "end": position(text, "HUE")},
            "newText": "CYGDAT_LAMP_COLOUR",
        }
    ]


def test_references_symbols_and_macros_in_c(editor, files):
    cdl = files[0]
    source = cdl.parents[1] / "src/lamp.c"
    editor.change(source, SOURCE_TEXT)
    assert "What the lamp" in editor.ask("hover", source, "COLOUR_r")["contents"]["value"]
    editor.change(cdl, LAMP)
    found = editor.ask("references", cdl, "CYGDAT_", context={"includeDeclaration": True})
    assert [each["uri"].rsplit("/")[-1] for each in found] == ["lamp.cdl", "fan.cdl", "lamp.c"]
    names = [each["name"] for each in editor.ask("documentSymbol", cdl, "")]
    assert names == ["CYGPKG_LAMP", "CYGDAT_LAMP_COLOUR", "CYGSEM_LAMP_COOLED"]
    assert editor.request("workspace/symbol", query="fan")["result"][0]["name"] == "CYGPKG_FAN"


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("repository/ecos.db", "\npackage CYGPKG_X { colour red }", "colour"),
        ("repository/lamp/current/package.meta", "\nrenamed A", "OLD NEW"),
        ("work/ecos.site", "\nprefer_version lamp", "prefer_version"),
        ("work/some.ecm", "\ncdl_option CYGNUM_GONE { user_value 1 }", "CYGNUM_GONE"),
        ("other/ecos.ecc", "\ncdl_configuration eCos { package CYGPKG_GONE }", "CYGPKG_GONE"),
    ],
)
def test_every_kind_of_file_gets_diagnostics(work, editor, name, text, complaint):
    found = editor.edit(write(work.root / name, ""), text)
    assert any(complaint in each["message"] and each["range"]["start"]["line"] for each in found)


def test_a_fragment_of_a_package_need_not_fit_the_configuration(editor, files):
    fragment = write(files[0].parents[1] / "misc/cool.ecm", "")
    assert editor.edit(fragment, "cdl_package CYGPKG_FAN {}") == []
    [found] = editor.edit(fragment, "cdl_option CYGSEM_LAMP_COLED { user_value 1 }")
    assert "did you mean CYGSEM_LAMP_COOLED?" in found["message"]


def test_a_conflict_in_a_savefile_is_shown_at_its_block(work, editor, files):
    files[1].unlink()
    work.ecosconfig("new", "board")
    work.ecosconfig("add", "lamp")
    editor.change(files[0], LAMP.replace("requires", "default_value 1; requires"))
    text = work.read("ecos.ecc")
    [found] = editor.edit(work.directory / "ecos.ecc", text)
    assert found["range"]["end"] == position(text, "cdl_option CYGSEM_LAMP_COOLED {")


def test_a_change_on_disk_counts_at_the_next_edit(work, files):
    cdl = files[0]
    fan, marker = work.repository / "fan/current/cdl/fan.cdl", work.root / "marker"
    write(fan, "cdl_package CYGPKG_FAN { cdl_option CYGSEM_ONE {} }")
    work.package("CYGPKG_VENT", f"if [file exists {marker}] {{ cdl_option CYGSEM_SEEN {{}} }}")
    text = LAMP.replace("requires CYGPKG_FAN", "active_if CYGSEM_ONE CYGSEM_TWO CYGSEM_SEEN")
    editor = start(work)

    def undefined():
        return [
            re.search(r"refers to (\w+)", each["message"])[1] for each in editor.edit(cdl, text)
        ]

    assert undefined() == ["CYGSEM_TWO", "CYGSEM_SEEN"]
    write(fan, fan.read_text().replace("ONE", "TWO"))
    marker.touch()
    assert undefined() == ["CYGSEM_ONE"]
    assert editor.close() == 0


def test_a_warning_about_the_saved_text_is_shown(editor, files):
    text = LAMP + "\x1a\nlost"
    [found] = editor.edit(write(files[0], text), text)
    assert "Ctrl-Z" in found["message"]


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_script_that_meets_a_limit_gets_a_diagnostic(editor, files, is_saved):
    text = "string repeat x 2000000000"
    if is_saved:
        write(files[0], text)
    editor.change(files[0], text)
    [found] = editor.diagnostics(files[0])
    assert found["severity"] == 1
    assert editor.edit(files[0], LAMP) == []


def test_nothing_is_run_fetched_or_written(work, files):
    cdl, project = files
    log = work.root / "calls"
    work.write("lamp.patch", "--- a/x\n+++ b/x\n@@ -0,0 +1 @@\n+x\n")
    work.env["ASAN_OPTIONS"] = "detect_leaks=0"  # which cannot work under strace
    editor = start(work, "strace", "-f", "-qq", "-o", log, "-e", "trace=%file,%network")
    text = PROJECT + "patch lamp lamp.patch\nenable CYGSEM_LAMP_COOLED\n"
    assert editor.edit(project, text) and editor.ask("codeAction", project, "enable")
    assert "fetch" in editor.edit(project, f"repository -git {work.root}/remote")[0]["message"]
    editor.change(project, PROJECT)
    assert "exec" in editor.edit(cdl, "exec touch made")[0]["message"]
    assert editor.close() == 0
    calls = log.read_text()
    assert calls.count("execve(") == 1
    # A local socket is the C library's, when Tcl asks it for the user's name.
    assert not re.search(r"O_WRONLY|O_RDWR|AF_INET|\b(mkdir|rename|unlink)\w*\(", calls)


def test_malformed_messages_get_the_errors_of_the_protocol(work):
    editor = Editor([BUILD / "ecosconfig", "lsp"], work.directory, work.env)
    assert editor.request("textDocument/hover")["error"]["code"] == -32002
    editor.request("initialize")
    for data, code in [
        (b"Content-Length: 1\r\n\r\n{", -32700),
        (b'Content-Length: 3\r\n\r\n"\xff"', -32700),
        (b"Content-Length: many\r\n\r\n", -32700),
        (b"Content-Length: 999999999\r\n\r\n", -32700),
        (b"Content-Length: 2\r\n\r\n[]", -32600),
        (b'Content-Length: 22\r\n\r\n{"id":[],"method":"x"}', -32600),
    ]:
        editor.send_bytes(data)
        answer = editor.receive()
        assert (answer["id"], answer["error"]["code"]) == (None, code)
    editor.send(method="textDocument/didChange", params=7)
    assert editor.request("paint")["error"]["code"] == -32601
    assert editor.request("textDocument/hover", position=3)["error"]["code"] == -32602
    assert editor.request("initialize")["error"]["code"] == -32600
    editor.send(method="exit")
    editor.server.communicate()
    assert editor.server.returncode == 1
