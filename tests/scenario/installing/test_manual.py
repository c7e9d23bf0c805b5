"""The manual's examples do what it says. examples.py tells how to write one."""

import re

import pytest
from examples import check_page, read_examples
from harness import SOURCE

PAGES = sorted(str(page.relative_to(SOURCE)) for page in SOURCE.glob("doc/*/*.md"))
# These examples need an x86-64 machine.
NOT_RUN = ["doc/guide/tunes.md"]


def has_examples(page):
    return page not in NOT_RUN and read_examples((SOURCE / page).read_text())


@pytest.mark.parametrize("page", filter(has_examples, PAGES))
def test_page(work, page):
    check_page(work, SOURCE / page)


def test_the_readme_lists_every_page_and_links_lead_somewhere():
    readme = SOURCE / "README.md"
    assert [page for page in PAGES if f"({page})" not in readme.read_text()] == []
    for page in [readme, *(SOURCE / page for page in PAGES)]:
        for link in re.findall(r"\]\(([^):#]+)[)#]", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"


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
