"""A small board whose compiler keeps a log, for tests of trees and builds."""

import os
import shutil
import subprocess
from pathlib import Path

from harness import write

BOARD = """
cdl_package CYGPKG_BOARD {
    hardware
    compile board.c
    make {
        <PREFIX>/lib/target.ld : <PACKAGE>/src/board.ld
        cat $< > $@
    }
    cdl_option CYGBLD_GLOBAL_COMMAND_PREFIX { flavor data; no_define; default_value { "spy" } }
    cdl_option CYGBLD_GLOBAL_CFLAGS { flavor data; no_define; default_value { "-g" } }
    cdl_option CYGBLD_GLOBAL_LDFLAGS { flavor data; no_define; default_value { "-g" } }
}
"""
BOARD_FILES = {
    "src/board.c": "int board;\n",
    "src/board.ld": "GROUP(libtarget.a)\nSECTIONS { .board : { *(.board) } } INSERT AFTER .data;\n",
}

# With SPY_KILLS set, it leaves half an object for that source and kills the whole build.
SPY = """\
#!/bin/sh
for source; do [ "$option" != -o ] || object=$source; option=$source; done
case " $* " in
*" -c "*) echo "${source##*/}" >> "$SPY_LOG"
    if [ "${source##*/}" = "$SPY_KILLS" ]; then echo half > "$object"; kill -KILL 0; fi ;;
*" -E "*) [ "$source" = - ] || echo "${source##*/}" >> "$SPY_LOG.preprocessed" ;;
esac
exec gcc "$@"
"""


def contents(root):
    """Every file and directory below root, with the files' bytes and execute bits."""
    return {
        str(path.relative_to(root)): path.is_dir() or (path.read_bytes(), os.access(path, os.X_OK))
        for path in root.rglob("*")
    }


class Firmware:
    def __init__(self, work, tool="make"):
        self.work = work
        self.tool = tool
        self.install = work.directory / "install"
        self.tools = work.root / "tools"
        self.log = work.root / "compiled"
        write(self.tools / "spy-gcc", SPY).chmod(0o755)
        (self.tools / "spy-ar").symlink_to(shutil.which("ar"))
        work.env |= {"PATH": f"{self.tools}:{work.env['PATH']}", "SPY_LOG": str(self.log)}
        work.package("CYGPKG_BOARD", BOARD, files=BOARD_FILES, hardware=True)
        work.target("board", "CYGPKG_BOARD")
        work.template("default")
        self.packages = []

    def package(self, short, body="", files=None, version="current"):
        """Installs CYGPKG_SHORT, which start() then loads. Returns its directory."""
        name = f"CYGPKG_{short.upper()}"
        if name not in self.packages:
            self.packages.append(name)
        return self.work.package(name, f"cdl_package {name} {{\n{body}\n}}\n", version, files)

    def configure(self):
        self.work.ecosconfig("new", "board")
        if self.packages:
            self.work.ecosconfig("add", *self.packages)

    def start(self, *qualifiers, **options):
        self.configure()
        return self.work.ecosconfig(f"--generator={self.tool}", *qualifiers, "tree", **options)

    def set(self, **values):
        lines = (
            f"cdl_option {name} {{ user_value {{{value}}} }};" for name, value in values.items()
        )
        self.work.ecosconfig("import", write(self.work.root / "change.ecm", "\n".join(lines)))

    def run(self, *words, **options):
        return self.work.run(self.tool, *words, **options)

    def build(self, *words, **options):
        """Runs make or Ninja, and returns the names of the sources that were compiled."""
        self.log.write_text("")
        Path(f"{self.log}.preprocessed").write_text("")
        self.result = self.run(*words, **options)
        return sorted(self.log.read_text().split())

    def preprocessed(self):
        return sorted(set(Path(f"{self.log}.preprocessed").read_text().split()))

    def build_and_die(self, source, *words):
        """Builds until that source is being compiled. Returns whether it got so far."""
        self.log.write_text("")
        result = subprocess.run(
            [self.tool, *words],
            cwd=self.work.directory,
            env=self.work.env | {"SPY_KILLS": source},
            capture_output=True,
            start_new_session=True,
            check=False,
        )
        # Ninja gives each job a process group of its own, and so survives.
        assert result.returncode == 0 or source in self.log.read_text().split(), result
        return result.returncode != 0

    def members(self, library="libtarget.a"):
        return self.work.run("ar", "t", self.install / "lib" / library).stdout.split()

    def header(self, name):
        """The lines between a configuration header's frame."""
        text = (self.install / "include/pkgconf" / name).read_text()
        return text.split(" */\n\n", 1)[1].removesuffix("\n#endif\n").splitlines()

    def assert_equals_clean_build(self, *words):
        clean = self.work.root / "clean"
        shutil.rmtree(clean, ignore_errors=True)
        self.work.ecosconfig(f"--builddir={clean}", "tree")
        self.work.run("make", "-j2", *words, cwd=clean)
        ours, theirs = contents(self.install), contents(clean / "install")
        assert sorted(ours) == sorted(theirs)
        assert [name for name in ours if ours[name] != theirs[name]] == []
