"""`patch PACKAGE FILE...`: building from a patched copy of a package."""

import pytest
from firmware import contents
from harness import write

SOURCE = "/* The lamp. */\nint watts = 40;\n\n\n\n\n"
PATCH = """\
--- {0}src/lamp.c
+++ {0}src/lamp.c
@@ -1,3 +1,3 @@
 /* The lamp. */
-int watts = 40;
+int brighter = 60;
\x20
"""
NEW_OPTION = """\
--- a/cdl/lamp.cdl
+++ b/cdl/lamp.cdl
@@ -1,3 +1,4 @@
 cdl_package CYGPKG_LAMP {
 compile lamp.c
+cdl_option CYGSEM_DIMMER { default_value 1; compile dimmer.c }
 }
--- /dev/null
+++ b/src/dimmer.c
@@ -0,0 +1 @@
+int dimmer = 1;
"""


def patched(board, *patches, source=SOURCE):
    top = board.package("lamp", "compile lamp.c", {"src/lamp.c": source})
    for number, patch in enumerate(patches):
        board.work.write(f"patches/{number}.patch", patch.encode())
    names = " ".join(f"patches/{number}.patch" for number in range(len(patches)))
    board.work.write("ecos.site", f"patch lamp {names}\n")
    return top


def symbols(board):
    return board.work.run("nm", board.install / "lib/libtarget.a").stdout.split()


def copy_of(board, name):
    (path,) = board.work.directory.glob(f".cdlkit/patched/*/lamp/current/{name}")
    return path


def test_patches_change_sources_and_cdl_but_not_the_repository(board):
    patched(board, PATCH.format("a/"), NEW_OPTION)
    before = contents(board.work.repository)
    board.start()
    board.build()
    assert {"brighter", "dimmer"} <= set(symbols(board)) and "watts" not in symbols(board)
    board.work.ecosconfig("disable", "CYGSEM_DIMMER")
    board.build()
    assert "dimmer" not in symbols(board)
    assert contents(board.work.repository) == before


@pytest.mark.parametrize(
    ("top", "patch_end", "source_end"),
    [
        ("", "\n", "\n"),
        ("a/packages/lamp/current/", "\n", "\n"),
        ("a/", "\r\n", "\n"),
        ("a/", "\r\n", "\r\n"),
        ("a/", "\n", "\r\n"),
    ],
)
def test_patches_as_people_make_them(board, top, patch_end, source_end):
    source = SOURCE.replace("\n", source_end).encode()
    patched(board, PATCH.format(top).replace("\n", patch_end), source=source)
    board.start()
    assert b"brighter" in copy_of(board, "src/lamp.c").read_bytes()


def test_a_patch_with_a_byte_order_mark(board):
    patched(board, "\ufeff" + PATCH.format("a/"))
    board.start()
    assert "brighter" in copy_of(board, "src/lamp.c").read_text()


def test_the_copy_follows_the_original_the_patch_and_the_line(either):
    top = patched(either, PATCH.format("a/"))
    either.start()
    either.build()
    assert either.build() == []
    write(top / "src/lamp.c", SOURCE + "int added = 1;\n")
    assert either.build() == ["lamp.c"] and {"added", "brighter"} <= set(symbols(either))
    write(top / "include/lamp.h", "")
    either.build()
    assert (either.install / "include/lamp.h").exists()
    (top / "include/lamp.h").unlink()
    either.work.write("patches/0.patch", PATCH.format("a/").replace("brighter", "dimmed").encode())
    either.build()
    assert "dimmed" in symbols(either) and not (either.install / "include/lamp.h").exists()
    either.assert_equals_clean_build()
    either.work.write("ecos.site", "")
    either.build()
    assert "watts" in symbols(either)


def test_an_edit_of_the_copy_is_kept_aside(board):
    patched(board, PATCH.format("a/"))
    board.start()
    copy = copy_of(board, "src/lamp.c")
    assert not copy.stat().st_mode & 0o222
    copy.unlink()
    copy.write_text("int mine;\n")
    board.build()
    assert "was edited" in board.result.stderr and "brighter" in symbols(board)
    (kept,) = board.work.directory.glob(".cdlkit/patched/*.edited/src/lamp.c")
    assert kept.read_text() == "int mine;\n"


def test_a_source_still_reaches_a_neighbouring_package(board):
    board.package("bulb", files={"src/bulb.h": "int bulb = 1;\n"})
    patched(
        board, PATCH.format("a/"), source=SOURCE + '#include "../../../bulb/current/src/bulb.h"'
    )
    board.start()
    board.build()
    assert "bulb" in symbols(board)


def test_a_patch_that_no_longer_applies_stops_the_build(board):
    top = patched(board, PATCH.format("a/"))
    board.start()
    write(top / "src/lamp.c", "int rewritten;\n")
    said = board.run(status=2).stderr
    assert "0.patch does not apply to CYGPKG_LAMP current" in said and "Hunk #1 FAILED" in said
    (board.work.directory / "patches/0.patch").unlink()
    assert "ecos.site:1: error: cannot read the patch" in board.run(status=2).stderr
