"""One-package configurations, for tests of the language and of inference."""

import re


def configure(work, body, *qualifiers, values="", status=None):
    """Runs `new` on a package with this body. `values` goes into the template."""
    if "target board" not in (work.repository / "ecos.db").read_text():
        work.target("board")
    work.package("CYGPKG_P", f"cdl_package CYGPKG_P {{\n{body}\n}}\n".encode("latin-1"))
    work.template("default", "CYGPKG_P", values=values)
    return work.ecosconfig(*qualifiers, "new", "board", status=status)


def blocks(work, name="ecos.ecc"):
    """Each entity's block in the savefile, in order."""
    found = re.findall(
        r"(?ms)^cdl_(?:package|component|option|interface) (\w+) \{\n(.*?)^\};", work.read(name)
    )
    return dict(found)


def stored(work, source, name="ecos.ecc"):
    lines = {
        key: re.search(rf"(?m)^    {source}_value (.*)", body)
        for key, body in blocks(work, name).items()
    }
    return {key: line[1] for key, line in lines.items() if line}


def calculated(work, name):
    return re.search(r"# Current.value: (.*)", blocks(work)[name])[1]


def is_active(work, name):
    return "# This option is not active" not in blocks(work)[name]


def conflicts(result):
    return re.findall(r"(?m)^C (\w+),", result.stdout)


def loaded(work):
    """The savefile's package lines, less the keyword."""
    return re.findall(r"(?m)^    package (.*) ;", work.read("ecos.ecc"))
