"""Checkouts of one small product that share a store, for tests of the shared state."""

import json
import shutil

from firmware import Firmware, contents
from harness import write

LAMP = """
    compile lamp.c dimmer.S
    make -priority 50 {
        <PREFIX>/include/levels.h : <PACKAGE>/src/levels.txt
        sed 's/^/#define /' $< > $@
    }
    make {
        <PREFIX>/lib/all.o : <PREFIX>/lib/libtarget.a
        $(CC) -nostdlib -r -o $@ -Wl,--whole-archive $<
    }
    cdl_option CYGNUM_LAMP_WATTS { flavor data; default_value 40 }
    cdl_option CYGNUM_LAMP_RED_LEVEL { flavor data; default_value 1 }
    cdl_option CYGNUM_LAMP_COLOUR { flavor data; default_value { "RED" } }
    cdl_option CYGSEM_LAMP_BLINKS { default_value 0 }
    cdl_option CYGNUM_LAMP_UNUSED { flavor data; default_value 1 }
"""
LAMP_FILES = {
    "include/lamp.h": "#include <pkgconf/lamp.h>\n#define LAMP_SIZE 1 /* no CYGNUM_LAMP_WATTS */\n",
    "src/private.h": "#define PRIVATE 1\n",
    "src/levels.txt": "LEVELS 1\n",
    "src/dimmer.S": '.data\n.long 1\n.section .note.GNU-stack, ""\n',
    "src/lamp.c": """
        #include <lamp.h>
        #include <levels.h>
        #include "private.h"
        #define LEVEL_OF(colour) LEVEL_OF_(colour)
        #define LEVEL_OF_(colour) CYGNUM_LAMP_##colour##_LEVEL
        int lamp[] = {CYGNUM_LAMP_WATTS, LEVEL_OF(CYGNUM_LAMP_COLOUR), PRIVATE, LEVELS};
        const char *lamp_file = __FILE__;
        """,
}
BELL = """
    compile bell.c
    cdl_option CYGPKG_BELL_CFLAGS_ADD { flavor data; no_define; default_value { "" } }
"""
BELL_FILES = {
    "src/bell.c": """
        #include <lamp.h>
        int bell = LAMP_SIZE;
        #if CYGSEM_LAMP_BLINKS
        int chime;
        #endif
        """
}
ALL_SOURCES = ["bell.c", "board.c", "dimmer.S", "lamp.c"]


class Checkout:
    """A copy of the team's repository, and a build tree beside it."""

    def __init__(self, team, name, generator):
        self.team = team
        self.top = team.work.root / name
        self.repository = self.top / "packages"
        self.tree = self.top / "tree"
        self.generator = generator
        self.update()

    def update(self):
        """Takes over the team's files, touching only those that differ."""
        theirs = self.team.work.repository
        for path in list(self.repository.rglob("*")):
            if path.is_file() and not (theirs / path.relative_to(self.repository)).exists():
                path.unlink()
        for source, copy in [(theirs, self.repository), (self.team.work.directory, self.tree)]:
            for name, content in contents(source).items():
                path = copy / name
                if content is not True and not (path.exists() and path.read_bytes() == content[0]):
                    write(path, content[0])
        return self

    def run(self, *words, env=None, **options):
        env = {"ECOS_REPOSITORY": str(self.repository)} | (env or {})
        self.team.log.write_text("")
        self.result = self.team.work.run(*words, cwd=self.tree, env=env, **options)
        self.lines = self.result.stdout.splitlines()
        return sorted(self.team.log.read_text().split())

    def build(self, *words, **options):
        """Returns the sources that were compiled."""
        return self.run("ecosconfig", "build", f"--generator={self.generator}", *words, **options)

    def done(self, action):
        return [line.split(None, 1)[1] for line in self.lines if line.startswith(action + " ")]

    def warnings(self):
        return [line for line in self.result.stderr.splitlines() if "warning" in line]

    def installed(self):
        return contents(self.tree / "install")


class Team(Firmware):
    def __init__(self, work):
        super().__init__(work)
        self.store = work.root / "cache" / "cdlkit"
        self.lamp = self.package("lamp", LAMP, LAMP_FILES)
        self.bell = self.package("bell", BELL, BELL_FILES)
        self.configure()
        self.checkouts = 0

    def checkout(self, generator="make", name="checkout"):
        """Each has a path of another length."""
        self.checkouts += 1
        return Checkout(self, name + "x" * self.checkouts, generator)

    def add(self, short, body, files=None):
        top = self.package(short, body, files)
        self.configure()
        return top

    def site(self, text):
        self.work.write("ecos.site", text)

    def uncached(self, *words, **options):
        clean = self.checkout(name="clean")
        clean.build("--no-cache", *words, **options)
        installed = clean.installed()
        shutil.rmtree(clean.top)
        return installed

    def ecoscache(self, *words, **options):
        return self.work.run("ecoscache", *words, **options)

    def report(self, *words, **options):
        return json.loads(self.ecoscache("--json", *words, **options).stdout)

    def entries(self, task=None):
        found = sorted(self.store.glob("*/*.entry"))
        return [path for path in found if task in (None, self.task_of(path))]

    @staticmethod
    def task_of(entry):
        siginfo = entry.with_suffix(".siginfo")
        return json.loads(siginfo.read_text())["task"] if siginfo.exists() else None
