"""The page of `size --html`, in a real browser."""

import html
import json
import os
import re

from programs import Product, sizes

MARKUP = "</script><img src=x onerror=document.title=1>&amp;<b>"
SOURCE = f"""
char large[3000];
__asm__(".data\\n.globl odd\\n.type \\"{MARKUP}\\", @object\\n.size \\"{MARKUP}\\", 600\\n"
        "\\"{MARKUP}\\": odd: .space 600\\n.text");
"""
MAIN = "extern char large[], odd[];\nint main(void) { return large[1] + odd[1]; }\n"

# Acts as a user would, and notes what the page shows after each step.
STEPS = """
const texts = (selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent);
const click = (selector, text) => [...document.querySelectorAll(selector)]
    .find((each) => each.textContent.startsWith(text))
    .dispatchEvent(new MouseEvent("click", {bubbles: true}));
const seen = {};
const look = (step) => seen[step] = {
    trail: texts("#trail button"),
    rows: [...document.querySelectorAll("tbody tr")].map((row) => [...row.cells].map((cell) => cell.textContent)),
    areas: Object.fromEntries([...document.querySelectorAll("#map > g")].map((tile) =>
        [tile.firstChild.textContent.split("\\n")[0], tile.children[1].getBBox().width * tile.children[1].getBBox().height])),
};
look("start");
click("th", "Package"); look("by name");
click("th", "Package"); look("reversed");
click("#measures button", "RAM"); look("ram");
click("#map > g", "CYGPKG_ODD"); look("package");
click("td button", "src/odd.c"); look("file");
seen.elements = document.querySelectorAll("img, main b").length;
document.dispatchEvent(new KeyboardEvent("keydown", {key: "Escape"})); look("escape");
click("#trail button", "app.elf"); look("back");
seen.title = document.title;
document.body.textContent = JSON.stringify(seen);
"""


def browse(work, page):
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1200,800",
        "--dump-dom",
    ]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    shown = work.run(
        "chromium", *flags, f"--user-data-dir={work.root}/profile", page.as_uri()
    ).stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", shown, re.DOTALL)[1]))


def test_drilling_and_sorting_with_a_name_that_is_markup(work):
    product = Product(work)
    product.package("ODD", "compile odd.c", {"src/odd.c": SOURCE})
    product.configure()
    product.link(MAIN)
    report = sizes(work, "app.elf", "--html", "page.html")
    page = work.read("page.html")
    assert not re.search(r"https?:|url\(|@import| href=", page)
    seen = browse(work, work.write("driven.html", f"{page}<script>{{{STEPS}}}</script>".encode()))

    def rows(key, descending):
        ordered = sorted(report["packages"], key=key, reverse=descending)
        return [[row["name"], f"{row['rom']:,}", f"{row['ram']:,}"] for row in ordered]

    assert sorted(seen["start"]["rows"]) == sorted(rows(lambda row: row["rom"], True))
    assert [row[0] for row in seen["start"]["rows"][:2]] == ["CYGPKG_ODD", "application"]
    assert seen["by name"]["rows"] == rows(lambda row: row["name"].lower(), False)
    assert seen["reversed"]["rows"] == seen["by name"]["rows"][::-1]
    areas = seen["ram"]["areas"]
    assert round(areas["CYGPKG_ODD"] / areas["CYGPKG_BOARD"] * 256) == 3600

    assert seen["package"]["rows"] == [["src/odd.c", "600", "3,600"]]
    assert seen["file"]["trail"] == ["app.elf", "CYGPKG_ODD", "src/odd.c"]
    assert seen["file"]["rows"] == [["large", "0", "3,000"], [MARKUP, "600", "600"]]
    assert list(seen["file"]["areas"]) == ["large", MARKUP]
    assert (seen["elements"], seen["title"]) == (0, "Sizes of app.elf")
    assert (seen["escape"], seen["back"]) == (seen["package"], seen["ram"])
