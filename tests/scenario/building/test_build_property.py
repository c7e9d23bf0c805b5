"""After any sequence of changes, the install tree is that of a clean build.

CDLKIT_SEEDS=N tries N sequences with each tool instead of one.
"""

import os
import random
import shutil
import subprocess

import pytest
from firmware import contents
from harness import write

PACKAGES = ["alpha", "beta", "gamma"]
VERSIONS = ["v1", "v2"]
ROUNDS = 9

CDL = """
    include_dir {p}
    compile {sources}
    cdl_option {P}_SIZE {{ flavor data; default_value 1 }}
    cdl_option {P}_DRIVER {{ default_value 0; compile -library=lib{p}.a driver.c }}
    cdl_option CYGPKG_{P}_CFLAGS_ADD {{ flavor data; no_define; default_value {{ "" }} }}
    make {{
        <PREFIX>/lib/{p}.key : <PACKAGE>/table.sh
        cat $(REPOSITORY)/../keys/{p}* > $@
    }}
    cdl_option {P}_TABLE {{
        default_value 1
        make -priority 10 {{
            <PREFIX>/include/{p}_table.h : <PACKAGE>/table.sh
            sh $< > $@
            mkdir -p $(PREFIX)/share/{p} && cp $@ $(PREFIX)/share/{p}/copy
        }}
        make {{
            <PREFIX>/lib/{p}.o : <PACKAGE>/src/driver.c
            $(CC) -c $(INCLUDE_PATH) $(CFLAGS) -o $@ $<
        }}
    }}
"""

# Ways to depend on an option: by name, by pasting, by a test, through a step, or not at all.
USES = [
    "int {name} = {P}_SIZE;",
    "#define GET(what) {P}_##what\nint {name} = GET(SIZE);",
    "#if {P}_DRIVER\nint {name};\n#endif",
    "#if {P}_SIZE > 2\nint {name};\n#endif",
    "#ifdef {P}_TABLE\n#include <{p}_table.h>\nint {name} = TABLE;\n#endif",
    "#include <{p}/api.h>\nint {name} = API;",
    "#include <local.h>\nint {name} = LOCAL;",
    "const char *{name} = __FILE__;",
]


class World:
    def __init__(self, board, seed):
        self.board = board
        self.work = board.work
        self.random = random.Random(seed)
        self.sources = {}
        self.left_behind = {}
        self.loaded = dict.fromkeys(PACKAGES, VERSIONS[-1])
        for package in PACKAGES:
            write(self.work.root / "keys" / package, "0\n")
            for version in VERSIONS:
                self.create(package, version)
        board.start()

    def number(self):
        return self.random.randrange(1, 5)

    def source(self, name):
        package = self.random.choice(PACKAGES)
        use = self.random.choice(USES).format(name=name, p=package, P=package.upper())
        return (
            f"#include <pkgconf/system.h>\n#ifdef CYGPKG_{package.upper()}\n"
            f"#include <pkgconf/{package}.h>\n{use}\n#endif\n"
        )

    def create(self, package, version):
        self.sources[package, version] = ["one.c", "two.c"]
        table = f'sed -n "s/{package.upper()}_SIZE /TABLE /p" "$PREFIX/include/pkgconf/{package}.h"'
        files = {f"src/{name}.c": self.source(name) for name in ("one", "two", "driver")}
        files |= {"include/api.h": "#define API 1\n", "src/local.h": "#define LOCAL 1\n"}
        self.write_cdl(package, version, files | {"table.sh": table})

    def write_cdl(self, package, version, files=None):
        sources = " ".join(self.sources[package, version])
        body = CDL.format(p=package, P=package.upper(), sources=sources)
        self.board.package(package, body, files, version)

    def pick(self):
        package = self.random.choice(sorted(self.loaded))
        return package, self.work.repository / package / self.loaded[package]

    def toggle_file(self, path, text):
        if path.exists():
            path.unlink()
        else:
            write(path, text)

    def change_number(self):
        self.board.set(**{f"{self.pick()[0].upper()}_SIZE": self.number()})

    def change_switch(self):
        name = f"{self.pick()[0].upper()}_{self.random.choice(['DRIVER', 'TABLE'])}"
        self.board.set(**{name: self.random.randrange(2)})

    def change_flags(self):
        name = self.random.choice(
            ["CYGBLD_GLOBAL_CFLAGS", f"CYGPKG_{self.pick()[0].upper()}_CFLAGS_ADD"]
        )
        self.board.set(**{name: self.random.choice(["-g", "-O2", "-g -Os", "-g3"])})

    def change_packages(self):
        package = self.random.choice(PACKAGES[1:])
        if self.loaded.pop(package, None):
            self.work.ecosconfig("remove", package)
        else:
            self.work.ecosconfig("add", package)
            self.loaded[package] = VERSIONS[-1]

    def change_version(self):
        package = self.pick()[0]
        self.loaded[package] = self.random.choice(VERSIONS)
        self.work.ecosconfig("version", self.loaded[package], package)

    def edit_source(self):
        name = self.random.choice(["one", "two", "driver"])
        write(self.pick()[1] / f"src/{name}.c", self.source(name))

    def edit_header(self):
        name, macro = self.random.choice([("include/api.h", "API"), ("src/local.h", "LOCAL")])
        path = write(self.pick()[1] / name, f"#define {macro} {self.number()}\n")
        os.utime(path, (1000, 1000))

    def add_or_delete_source(self):
        package, top = self.pick()
        self.toggle_file(top / "src/more/one.c", self.source("more"))
        more = ["more/one.c"] if (top / "src/more/one.c").exists() else []
        self.sources[package, top.name] = [*more, "one.c", "two.c"]
        self.write_cdl(package, top.name)

    def add_or_delete_header(self):
        name = self.random.choice(["include/deep/new.h", "local.h"])
        self.toggle_file(self.pick()[1] / name, "#define LOCAL 9\n")

    def kill_a_build(self):
        self.change_flags()
        self.board.build_and_die(self.random.choice(["one.c", "two.c", "driver.c"]), "-j2")

    def change_outside_file(self):
        name = self.pick()[0] + self.random.choice(["", ".more"])
        write(self.work.root / "keys" / name, f"{self.random.random()}\n")

    def build_twice_at_once(self):
        self.edit_source()
        quiet = {"stdout": subprocess.DEVNULL, "cwd": self.work.directory, "env": self.work.env}
        commands = [[self.board.tool, "-j2"], ["ecosconfig", "build", "--no-cache"]]
        builds = [subprocess.Popen(command, **quiet) for command in commands]
        assert [build.wait() for build in builds] == [0, 0]

    def go_on_in_a_copy(self):
        old = self.work.directory
        self.work.directory = shutil.copytree(old, old.with_name(old.name + "x"))
        self.board.install = self.work.directory / "install"
        self.left_behind[old] = contents(old)

    def shift_times(self):
        top = self.random.choice([self.work.directory, self.work.repository])
        time = self.random.choice([1e9, 4e9])
        for path in top.rglob("*"):
            os.utime(path, (time, time))

    def edit_by_hand(self):
        """The edit stays until its source changes, and is then saved."""
        self.board.build("-j2")
        package, top = self.pick()
        mark = f"/* {self.random.random()} */"
        installed = self.board.install / f"include/{package}/api.h"
        write(installed, installed.read_text() + mark)
        self.board.build("-j2")
        assert mark in installed.read_text()
        write(top / "include/api.h", (top / "include/api.h").read_text() + "\n")
        self.board.build("-j2")
        assert self.work.run("grep", "-rlF", mark, ".").stdout.startswith("./.cdlkit/saved/")


CHANGES = [
    World.change_number,
    World.change_number,
    World.change_switch,
    World.change_switch,
    World.change_flags,
    World.change_packages,
    World.change_version,
    World.edit_source,
    World.edit_header,
    World.add_or_delete_source,
    World.add_or_delete_header,
    World.kill_a_build,
    World.change_outside_file,
    World.build_twice_at_once,
    World.go_on_in_a_copy,
    World.shift_times,
    World.edit_by_hand,
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("CDLKIT_SEEDS", "1"))))
def test_incremental_equals_clean(either, seed):
    world = World(either, f"{either.tool} {seed}")
    either.build("-j2")
    # Every kind of change comes up in every sequence.
    changes = CHANGES + world.random.sample(CHANGES, 2 * ROUNDS - len(CHANGES))
    world.random.shuffle(changes)
    for first, second in zip(changes[::2], changes[1::2]):
        print(first.__name__, second.__name__)
        first(world)
        second(world)
        either.build("-j2")
        either.assert_equals_clean_build()
    assert either.build() == []
    assert all(contents(top) == before for top, before in world.left_behind.items())
