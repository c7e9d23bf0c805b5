"""No wrong hit: whatever changes, a build with the store equals one without."""

import os
import random
import shutil
import subprocess

import pytest
from harness import write
from team import Team

SEEDS = range(int(os.environ.get("CDLKIT_CACHE_SEEDS", "1")))

HORN = """
    compile horn.c generated.c
    make -priority 60 {
        generated.c : <PACKAGE>/generated.in
        $(CC) -E $(INCLUDE_PATH) -xc -o $@ $<
    }
"""
HORN_FILES = {
    "generated.in": "#include <vendor.h>\nint generated = VENDOR + 1;\n",
    "include/horn/horn.h": '#include "horn/tone.h"\n#define LOUDNESS <loudness.h>\n#include LOUDNESS\n',
    "include/horn/tone.h": "#define TONE 1\n",
    "loudness.h": "#define LOUD 1\n",
    "horn.c": """
        #include <horn/horn.h>
        #include <system.h>
        #include <path.h>
        #if __has_include(<extra.h>)
        int extra;
        #endif
        #ifndef FROM_TOOL
        #define FROM_TOOL 0
        #endif
        int horn[] = {TONE, LOUD, SYSTEM, PATH, FROM_TOOL};
        const char *date = __DATE__;
        """,
}


def program_path(name):
    answer = subprocess.check_output(["gcc", f"-print-prog-name={name}"], text=True).strip()
    return shutil.which(answer)


class World(Team):
    """Each method called change_* changes one input, in a way that shows in the result."""

    def __init__(self, work):
        super().__init__(work)
        self.horn = self.add("horn", HORN, HORN_FILES)
        self.system = work.root / "system"
        for name in ("system", "vendor"):
            write(self.system / f"late/{name}.h", f"#define {name.upper()} 1\n")
        for number in (1, 2):
            write(self.system / f"path{number}/path.h", f"#define PATH {number}\n")
        (self.system / "early").mkdir()
        self.wrap("as")
        work.env |= {
            "COMPILER_PATH": str(self.system / "parts"),
            "C_INCLUDE_PATH": f"{self.system}/early:{self.system}/late",
            "CPATH": str(self.system / "path1"),
            "SOURCE_DATE_EPOCH": "0",
        }

    def wrap(self, part, more=""):
        script = f'#!/bin/sh\nexec {program_path(part)} "$@" {more}\n'
        write(self.system / "parts" / part, script).chmod(0o755)

    @staticmethod
    def edit(path, old, new):
        """The size and the time stay as they were, if they can."""
        status = path.stat()
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def change_option(self):
        self.set(CYGNUM_LAMP_WATTS=60)

    def change_pasted_option(self):
        self.set(CYGNUM_LAMP_RED_LEVEL=2)

    def change_undefined_option(self):
        self.set(CYGSEM_LAMP_BLINKS=1)

    def change_flags(self):
        self.set(CYGPKG_BELL_CFLAGS_ADD="-fdata-sections")

    def change_source(self):
        self.edit(self.lamp / "src/dimmer.S", "1", "2")

    def change_private_header(self):
        self.edit(self.lamp / "src/private.h", "1", "2")

    def change_exported_header(self):
        self.edit(self.lamp / "include/lamp.h", "SIZE 1", "SIZE 2")

    def change_system_header(self):
        for path in self.system.glob("*/system.h"):
            self.edit(path, "\n", "0\n")

    def change_system_header_of_a_step(self):
        self.edit(self.system / "late/vendor.h", "1", "2")

    def change_by_hiding_a_system_header(self):
        write(self.system / "early/system.h", "#define SYSTEM 3\n")

    def change_by_hiding_a_header_beside_its_includer(self):
        write(self.horn / "include/horn/horn/tone.h", "#define TONE 2\n")

    def change_by_hiding_a_header_that_a_macro_names(self):
        write(self.horn / "include/loudness.h", "#define LOUD 2\n")

    def change_by_adding_a_header_that_is_probed_for(self):
        write(self.system / "late/extra.h", "")

    def change_generated_header(self):
        self.edit(self.lamp / "src/levels.txt", "1", "2")

    def change_generated_source(self):
        self.edit(self.horn / "generated.in", "+ 1", "+ 7")

    def change_recipe(self):
        self.edit(self.lamp / "cdl/lamp.cdl", "-nostdlib", "-nostdlib -Wl,--defsym=recipe=1")

    def change_driver(self):
        self.edit(self.tools / "spy-gcc", 'exec gcc "$@"', 'exec gcc "$@" -fno-ident')

    def change_compiler(self):
        self.wrap("cc1", "-DFROM_TOOL=1")

    def change_assembler(self):
        self.wrap("as", "--defsym assembler=1")

    def change_linker(self):
        self.wrap("ld", "--defsym linker=1")

    def change_include_path_in_the_environment(self):
        self.work.env["CPATH"] = str(self.system / "path2")

    def change_date_in_the_environment(self):
        self.work.env["SOURCE_DATE_EPOCH"] = "1000000"


CHANGES = sorted(name for name in vars(World) if name.startswith("change_"))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_build_equals_an_uncached_one(work, seed):
    chance = random.Random(seed)
    world = World(work)
    kept = [world.checkout("make"), world.checkout("ninja")]
    for checkout in kept:
        checkout.build()
    before = kept[0].installed()
    for change in chance.sample(CHANGES, len(CHANGES)):
        getattr(world, change)()
        expected = world.uncached()
        assert expected != before, f"{change} changes nothing"
        fresh = world.checkout(chance.choice(["make", "ninja"]))
        first, second = chance.sample([fresh, chance.choice(kept).update()], 2)
        for checkout in (first, second):
            compiled = checkout.build()
            assert checkout.installed() == expected, f"after {change}"
            assert not checkout.warnings()
        assert second is fresh or not compiled, f"after {change}, the store lacked something"
        before = expected
