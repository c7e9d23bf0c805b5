"""The manual's examples do what it says. examples.py tells how to write one."""

import re

import pytest
from examples import check_page, read_examples
from harness import SOURCE

PAGES = sorted(str(page.relative_to(SOURCE)) for page in SOURCE.glob("doc/*/*.md"))
GUIDES = [page for page in PAGES if page.startswith("doc/guide/")]


def has_examples(page):
    return read_examples((SOURCE / page).read_text())


@pytest.mark.parametrize("page", filter(has_examples, PAGES))
def test_page(work, page):
    check_page(work, SOURCE / page)


def test_every_guide_has_an_example_that_is_run():
    assert [page for page in GUIDES if not has_examples(page)] == []


def test_the_index_lists_every_page():
    index = (SOURCE / "doc/README.md").read_text()
    assert [page for page in PAGES if f"({page.removeprefix('doc/')})" not in index] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for name in ["README.md", "CHANGELOG.md", "doc/README.md", *PAGES]:
        page = SOURCE / name
        for path, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text()):
            linked = page.parent / path if path else page
            assert linked.exists(), f"{name} links to {path}"
            assert not anchor or anchor in anchors(linked), f"{name} links to {path}#{anchor}"


@pytest.mark.parametrize("program", ["ecosconfig", "ecosadmin", "ecoscache"])
def test_every_command_is_in_the_manual(work, program):
    listing = work.run(program, "--help").stdout.split("\nOptions:")[0]
    commands = set(re.findall(r"(?m)^  ([a-z]+)", listing))
    pages = [(SOURCE / page).read_text() for page in PAGES if "internals" not in page]
    manual = "".join(text for text in pages if program in text)
    assert len(commands) > 3
    assert [name for name in commands if not re.search(rf"(`|{program} ){name}\b", manual)] == []


def test_a_page_is_one_shell_session(work):
    page = """
        <!-- run: word=kept -->
        ```console
        $ cat <<END
        > one
        >
        > $word to the end
        > END
        ...
        kept ... end
        ```
        <!-- not run -->
        ```console
        $ exit
        ```
        <!-- status 3 -->
        ```console
        $ touch reached
        $ sh -c 'echo refused >&2; exit 3'
        refused
        ```
        """
    check_page(work, work.write("page.md", page))
    assert (work.directory / "reached").exists()


@pytest.mark.parametrize(
    "block",
    ["$ echo one\ntwo", "$ echo one", "$ true\none", "$ false", "$ exit", "$ seq 3\n1...3"],
)
def test_a_wrong_example_is_noticed(work, block):
    page = work.write("page.md", f"```console\n$ true\n{block}\n```\n")
    with pytest.raises(AssertionError, match="page.md:3: "):
        check_page(work, page)
