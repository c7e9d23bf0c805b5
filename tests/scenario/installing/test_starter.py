"""The starter repository's firmware, built by make and run on the host and in QEMU."""

import shutil
import zlib

import pytest
from harness import SOURCE, Workspace

QEMU = ["qemu-system-arm", "-M", "mps2-an385", "-nographic", "-semihosting", "-kernel"]
RUNNERS = {"host": [], "mps2": QEMU}

FAILING = """
    #include <cyg/infra/testcase.h>
    int main(void) { CYG_TEST_CHECK(1 + 1 == 3, "sums"); }
"""


class Firmware(Workspace):
    """A build tree for one target, on a copy of the starter repository."""

    def __init__(self, root, target, template="default"):
        super().__init__(root)
        self.runner = RUNNERS[target]
        shutil.rmtree(self.repository)
        self.ecosadmin("init", self.repository)
        self.ecosconfig("new", target, template)

    def choose(self, **values):
        blocks = [f"cdl_option {name} {{ user_value {value} }}\n" for name, value in values.items()]
        self.ecosconfig("import", self.write("choices.ecm", "".join(blocks)))

    def build(self, *goals):
        self.ecosconfig("tree")
        assert self.run("make", "-s", *goals).stderr == ""

    def boot(self, program, status=0):
        return self.run(*self.runner, self.directory / program, status=status, timeout=30).stdout

    def verdicts(self):
        """Runs every test program, and returns the line before each one's EXIT line."""
        programs = [path for path in self.directory.glob("install/tests/**/*") if path.is_file()]
        outputs = {path.name: self.boot(path).splitlines() for path in programs}
        assert {lines[-1] for lines in outputs.values()} == {"EXIT:<done>"}
        return {name: lines[-2] for name, lines in outputs.items()}

    def application(self, source):
        """Builds a program outside the trees, as eCos applications are built."""
        self.write("app.c", source)
        self.write(
            "app.mk",
            "include install/include/pkgconf/ecos.mak\n"
            "app: app.c ; $(ECOS_COMMAND_PREFIX)gcc $(ECOS_GLOBAL_CFLAGS) -Iinstall/include "
            "-o $@ $< -Linstall/lib -Ttarget.ld $(ECOS_GLOBAL_LDFLAGS)\n",
        )
        self.run("make", "-B", "-f", "app.mk")
        return "app"


@pytest.mark.parametrize("target", RUNNERS)
def test_a_distribution_is_installed_built_and_run(tmp_path, target):
    firmware = Firmware(tmp_path, target)
    vendor = tmp_path / "vendor"
    vendor.mkdir()
    for name in ("pkgadd.db", "services"):
        (vendor / name).symlink_to(SOURCE / "templates/example" / name)
    firmware.ecosadmin("register", vendor)
    firmware.ecosadmin("--srcdir", vendor, "pack", "morse", "--version", "v1_0", "-o", "morse.epk")
    firmware.ecosadmin("add", "morse.epk")
    assert firmware.ecosconfig("add", "morse").stdout == "U CYGSEM_LOG_CRC, new inferred value 1\n"
    firmware.build("-j2", "tests")

    lines = ["info: Hello eCos", "info: .... . .-.. .-.. --- / . -.-. --- ..."]
    assert firmware.boot("install/bin/beacon").splitlines() == [
        f"{line} *{zlib.crc32(line.encode()):08x}" for line in lines
    ]
    assert (
        firmware.verdicts().items()
        >= {
            "adler32": "PASS:<Adler-32>",
            "crc32": "PASS:<CRC-32>",
            "echo": "PASS:<loopback driver>",
            "encode": "PASS:<Morse code>",
            "format": "PASS:<formatted output>",
            "levels": "PASS:<log levels>",
            "startup": "PASS:<start-up>",
            "table": "PASS:<device table>",
            "write": "PASS:<console driver>",
        }.items()
    )


@pytest.mark.parametrize("target", RUNNERS)
def test_failures_reach_the_exit_status(tmp_path, target):
    firmware = Firmware(tmp_path, target, "minimal")
    firmware.choose(CYGDBG_USE_ASSERTS=1)
    firmware.build()

    output = firmware.boot(firmware.application(FAILING), status=1)
    assert output == "FAIL:<sums> Line: 3, File: app.c\nEXIT:<done>\n"

    asserting = '#include <cyg/infra/cyg_ass.h>\nint main(void) { CYG_ASSERT(0, "never"); }\n'
    output = firmware.boot(firmware.application(asserting), status=1)
    assert output == "ASSERT FAIL: main, line 2: never\n"


def test_one_host_tool_makes_a_source_for_both_targets(tmp_path):
    firmware = Firmware(tmp_path, "host", "minimal")
    for target, action in [("host", "HOSTCC mksine"), ("mps2", "CACHE  CYGPKG_SINE:host:mksine")]:
        firmware.runner = RUNNERS[target]
        firmware.ecosconfig("new", target, "minimal")
        firmware.ecosconfig("add", "sine")
        program = firmware.directory / target / "install/tests/services/sine/v1_0/tests/angles"
        assert action in firmware.ecosconfig(f"--builddir={target}", "build", program).stdout
        assert firmware.boot(program) == "PASS:<sines>\nEXIT:<done>\n"


def test_a_processor_exception_stops_the_board(tmp_path):
    firmware = Firmware(tmp_path, "mps2", "minimal")
    firmware.build()
    program = firmware.application("int main(void) { __builtin_trap(); }\n")
    assert firmware.boot(program, status=1) == "processor exception\n"


def test_an_option_reaches_the_linker_script(tmp_path):
    firmware = Firmware(tmp_path, "mps2", "minimal")
    hungry = "int main(void) { volatile char room[8000]; room[0] = 7; return room[0]; }\n"
    firmware.build()
    firmware.choose(CYGNUM_HAL_MPS2_STACK_SIZE=16384)
    firmware.build()
    assert firmware.boot(firmware.application(hungry), status=7) == ""


def test_an_older_version_and_other_choices(tmp_path):
    firmware = Firmware(tmp_path, "host", "minimal")
    firmware.ecosconfig("add", "checksum", "log", "io")
    firmware.ecosconfig("version", "v1_0", "checksum")
    firmware.choose(CYGNUM_LOG_LEVEL="ERROR", CYGFUN_CHECKSUM_CRC32=0)
    firmware.build("tests")
    verdicts = firmware.verdicts()
    assert "adler32" not in verdicts
    assert verdicts["crc32"] == "NOTAPPLICABLE:<CYGFUN_CHECKSUM_CRC32 is off>"
    assert verdicts["levels"] == "PASS:<log levels>"
    assert verdicts["table"] == "PASS:<device table>"
