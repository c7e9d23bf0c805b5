"""Generated repositories of a chosen size. Each has the target `board` and the template `default`."""

from pathlib import Path


def option(package: int, number: int, previous: str | None) -> str:
    """Each option takes its default from the one before, so that all form one long chain."""
    name = f"CYGNUM_P{package}_{number}"
    return f"""
    cdl_option {name} {{
        display       "Option {number} of package {package}"
        flavor        data
        default_value {{ {previous or "0"} + 1 }}
        legal_values  0 to 0x7fffffff
        implements    CYGINT_P0_OPTIONS
        requires      {{ {name} > 0 }}
        description   "A generated option, with a description of about the length
                       that real options have, spread over a few lines as theirs are."
    }}"""


def feature(package: int, number: int) -> str:
    """A conflict for inference to settle."""
    name = f"CYGFUN_P{package}_{number}"
    return f"""
    cdl_option {name} {{ default_value 0 }}
    cdl_option {name}_USER {{ default_value 1; requires {name} }}"""


def write_package(root: Path, package: int, options: int) -> str:
    """Returns the package's record."""
    previous = f"CYGNUM_P{package - 1}_{options - 1}" if package else None
    body = "" if package else "\n    cdl_interface CYGINT_P0_OPTIONS {}"
    for number in range(options):
        body += option(package, number, previous)
        body += feature(package, number) if number % 20 == 0 else ""
        previous = f"CYGNUM_P{package}_{number}"
    top = root / f"p{package}" / "current"
    for folder in ("cdl", "include", "src"):
        (top / folder).mkdir(parents=True)
    (top / "include" / f"p{package}.h").write_text("")
    (top / "src" / "code.c").write_text("")
    (top / "cdl" / "p.cdl").write_text(
        f"cdl_package CYGPKG_P{package} {{\n    compile code.c{body}\n}}\n"
    )
    return (
        f"package CYGPKG_P{package} {{\n    alias {{ {{Package {package}}} p{package} }}\n"
        f"    directory p{package}\n    script p.cdl\n}}\n"
    )


def generate(root: Path, packages: int, options: int) -> None:
    """The template loads every package, last first, so that most names are used before they exist."""
    records = "".join(write_package(root, package, options) for package in range(packages))
    (root / "ecos.db").write_text(records + "target board { alias { Board } }\n")
    lines = "".join(f"    package CYGPKG_P{n} current\n" for n in reversed(range(packages)))
    template = root / "templates" / "default" / "current.ect"
    template.parent.mkdir(parents=True)
    template.write_text(f"cdl_configuration default {{\n{lines}}}\n")
