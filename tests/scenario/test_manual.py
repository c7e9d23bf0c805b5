"""The manual's examples do what it says. examples.py tells how to write one."""

import re

import pytest
from examples import check_page
from harness import SOURCE

PAGES = [
    "doc/build.md",
    "doc/cache.md",
    "doc/abis.md",
    "doc/backports.md",
    "doc/licenses.md",
    "doc/providers.md",
    "doc/firmware-tests.md",
    "doc/repair.md",
    "doc/tutorial.md",
]


@pytest.mark.parametrize("page", PAGES)
def test_page(work, page):
    check_page(work, SOURCE / page)


def test_the_readme_lists_every_page_and_links_lead_somewhere():
    pages = sorted((SOURCE / "doc").glob("*.md"))
    readme = SOURCE / "README.md"
    assert [page for page in pages if f"(doc/{page.name})" not in readme.read_text()] == []
    for page in [readme, *pages]:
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
