"""ABIs between a host package and its drivers, and ecos.pc."""

import json
import shlex

import pytest
from harness import write
from one_package import loaded
from terms import (
    configure,
    conflict_texts,
    conflicts,
    members,
    package,
    second_repository,
    use_starter,
)

LINE = "abi video -header include/video.h -macro VIDEO_ABI"
NEEDS_9_1 = "uses_abi video -major 9 -host CYGPKG_VIDEO -minimum v1_9\n"


def host(work, version, number, recorded=None, since=None, header=""):
    major, minor = number.split(".")
    meta = f"{LINE} -recorded {recorded or number} -since {since or version}\n"
    text = f"#define VIDEO_ABI SET_ABI_VERSION({major}, {minor})\n{header}"
    return package(work, "VIDEO", meta=meta, version=version, files={"include/video.h": text})


def pack(work, *words, version="v1", status=0):
    return work.ecosadmin("pack", *words, "--version", version, "-o", "out.epk", status=status)


def pkg_config(work, *words, tree="install"):
    path = {"PKG_CONFIG_PATH": str(work.directory / tree / "share/pkgconfig")}
    return work.run("pkg-config", *words, "ecos", env=path).stdout.strip()


def application(work, source, tree="install"):
    """Builds a program with nothing but what pkg-config says."""
    flags = {
        name: shlex.split(pkg_config(work, f"--{name}", tree=tree)) for name in ("cflags", "libs")
    }
    compiler = pkg_config(work, "--variable=cc", tree=tree)
    work.run(compiler, *flags["cflags"], "-Werror", "-c", work.write("app.c", source))
    work.run(compiler, "-o", "app", "app.o", *flags["libs"])
    return work.directory / "app"


def test_the_whole_story(work):
    use_starter(work)
    gamma = "static inline int video_gamma(void) { return 22; }\n"
    host(work, "v1_8", "9.0")
    work.ecosadmin("abi", "check")

    # A function is added and the minor raised, but the record is forgotten.
    top = host(work, "v1_9", "9.1", recorded="9.0", since="v1_8", header=gamma)
    assert "\n-video 9.0\n+video 9.1\n" in work.ecosadmin("abi", "check", "video", status=1).stdout
    assert "+video 9.1" in pack(work, "video", status=1).stderr
    work.ecosadmin("abi", "record", "video")
    assert (top / "package.meta").read_text() == f"{LINE} -recorded 9.1 -since v1_9\n"
    work.ecosadmin("abi", "check")

    # The driver's author works in a repository of their own.
    product = work.repository
    search_path = f"--srcdir={second_repository(work)}:{product}"
    source = "#include <video.h>\nint lamp_gamma(void) { return video_gamma(); }\n"
    meta = 'maintainer "Lamp Ltd"\nuses_abi video\n'
    package(work, "LAMP", "compile lamp.c", meta, files={"src/lamp.c": source})
    work.repository = product
    pack(work, "lamp", search_path)
    assert work.ecosadmin("add", "out.epk").stderr == ""
    assert (product / "lamp/v1/package.meta").read_text() == 'maintainer "Lamp Ltd"\n' + NEEDS_9_1

    host(work, "v1_10", "9.2", header=gamma)
    host(work, "v2_0", "10.0", header=gamma)
    work.ecosconfig("new", "host", "minimal")
    work.ecosconfig("add", "video", "lamp", status=1)
    for version, number in (("v2_0", "10.0"), ("v1_8", "9.0")):
        work.ecosconfig("version", version, "video", status=1)
        [text] = conflict_texts(work)
        assert text == (
            "CYGPKG_LAMP: the driver needs video-abi-9 from CYGPKG_VIDEO v1_9 or newer.\n"
            f"CYGPKG_VIDEO {version} is loaded, which has the ABI video {number}.\n"
            "CYGPKG_VIDEO v1_10 would do: ecosconfig version v1_10 CYGPKG_VIDEO"
        )
        work.ecosconfig("tree", status=1)
    work.ecosconfig("version", "v1_10", "video")
    work.ecosconfig("build")
    assert pkg_config(work, "--variable=abi_video") == "9.2"
    program = application(work, "int lamp_gamma(void);\nint main(void) { return lamp_gamma(); }\n")
    work.run(program, status=22)

    transition = ("abi", "transition", "video", "9", "10")
    assert work.ecosadmin(*transition, status=1).stdout == (
        "bad     CYGPKG_LAMP v1 (Lamp Ltd)\n0 good, 1 bad, 0 unknown\n"
    )
    pack(work, "lamp", version="v2")
    work.ecosadmin("add", "out.epk")
    assert work.ecosadmin(*transition).stdout == (
        "good    CYGPKG_LAMP v2 (Lamp Ltd)\n1 good, 0 bad, 0 unknown\n"
    )


@pytest.mark.parametrize(
    ("header", "outcome"),
    [
        ("#define VIDEO_ABI SET_ABI_V2(9, 1, 7)", "9.1"),
        ("  #  define\tVIDEO_ABI ((9U << /* 3 */ 0x10) | 2)", "9.16"),
        ('#define VIDEO_ABI "9.1"', "9.1"),
        ("#define VIDEO_ABI \\\r\n  ABI(09, \\\n 1)\r\n", "9.1"),
        ("#define VIDEO_ABI_OLD A(8, 0)\n#define VIDEO_ABI A(9, 1)", "9.1"),
        (
            "/*\n#define VIDEO_ABI A(8, 0) */\n// #define VIDEO_ABI A(7, 0)\n#define VIDEO_ABI 9,1",
            "9.1",
        ),
        ('char *a = "\\"/*";\n#define VIDEO_ABI A(9, 1)', "9.1"),
        ("#define VIDEO_ABI 9 // 1", "include/video.h:1 does not give VIDEO_ABI two integers"),
        ("#define OTHER A(9, 1)", "include/video.h does not define VIDEO_ABI"),
        ("#define VIDEO_ABI 1,0\n\n#define VIDEO_ABI 2,0", "lines 1 and 3 of include/video.h"),
        (None, "cannot read include/video.h"),
    ],
)
def test_the_first_two_integers_of_the_macro_count(work, header, outcome):
    files = {} if header is None else {"include/video.h": header.encode()}
    package(work, "VIDEO", meta=LINE, files=files)
    result = work.ecosadmin("abi", "check", "--json", status=1)
    [abi] = json.loads(result.stdout)["abis"]
    assert (abi["recorded"], abi["agrees"]) == (None, False)
    if outcome[0].isdigit():
        assert abi["header"] == outcome
    else:
        assert abi["header"] is None and outcome in result.stderr
        assert outcome in configure(work, "video", status=1).stdout
        assert outcome in work.ecosadmin("abi", "record", "video", status=1).stderr


def test_record_changes_only_the_lines_that_are_stale(work):
    text = (
        "\ufeff# Ångström\r\nabi  input -header v.h -macro IN -recorded 1.0 -since v1\r\n"
        "abi video-out -header v.h \\\r\n -macro OUT -recorded 9.0 -since v1 ;# note\r\n"
    )
    files = {"v.h": "#define IN A(1, 0)\n#define OUT A(9, 1)\n"}
    meta = package(work, "VIDEO", meta=text.encode(), files=files) / "package.meta"
    assert "would record" in work.ecosadmin("abi", "record", "video", "--dry-run").stdout
    assert "+video-out 9.1" in work.ecosadmin("check", "--deep", status=1).stdout
    recorded = json.loads(work.ecosadmin("abi", "record", "video", "--since=v2", "--json").stdout)
    line = "abi video-out -header v.h -macro OUT -recorded 9.1 -since v2"
    assert recorded["lines"] == [line]
    assert meta.read_bytes().decode() == text[: text.index("abi video")] + line + " ;# note\r\n"
    assert "up to date" in work.ecosadmin("abi", "record", "video").stdout

    configure(work, "video")
    work.ecosconfig("tree")
    assert [pkg_config(work, f"--variable=abi_{n}") for n in ("input", "video_out")] == [
        "1.0",
        "9.1",
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("{old}\r# note\r", "{new}\r# note\r"),
        ("{old}\r\n\x1anotes", "{new}\r\n\x1anotes"),
        ("eval {{{old}}}\n# C:\\\n", "eval {{{old}}}\n# C:\\\n\n{new}\n"),
    ],
)
def test_record_keeps_the_form_and_the_end_of_the_file(work, old, new):
    lines = {"old": LINE, "new": f"{LINE} -recorded 9.1 -since v1"}
    meta = host(work, "v1", "9.1") / "package.meta"
    meta.write_bytes(old.format(**lines).encode())
    work.ecosadmin("abi", "record", "video")
    work.ecosadmin("abi", "check")
    assert meta.read_bytes().decode() == new.format(**lines)


def test_record_refuses_what_it_cannot_do(work):
    package(work, "PLAIN")
    host(work, "v1", "9.1")
    for words, message in (
        (["plain"], "declares no ABI"),
        (["absent"], "absent"),
        (["video", "--version", "v2"], "has no version v2"),
        (["video", "--since", "a/b"], "not a name for a version"),
        (["video", f"--srcdir={work.root / 'other'}:{work.repository}"], "only the first entry"),
    ):
        write(work.root / "other/ecos.db", "")
        assert message in work.ecosadmin("abi", "record", *words, status=1).stderr


def test_providers_knows_hosts_and_drivers(work):
    host(work, "v1_9", "9.1")
    host(work, "v2_0", "10.0")
    package(work, "LAMP", meta="uses_abi video\n")
    package(work, "LED", meta=NEEDS_9_1)
    configure(work, "video", "lamp")
    assert work.ecosconfig("providers").stdout.splitlines() == [
        "driver-video:",
        "  * CYGPKG_LAMP current (live)",
        "    CYGPKG_LED current (available)",
        "video-abi-10:",
        "  * CYGPKG_VIDEO v2_0 (live)",
        "video-abi-9:",
        "    CYGPKG_VIDEO v1_9 (available)",
    ]


def test_a_driver_without_a_host(work):
    product = work.repository
    package(work, "LAMP", meta=NEEDS_9_1, version="v1")
    pack(work, "lamp")
    work.ecosadmin("remove", "lamp")
    host(work, "v1_8", "9.0")
    warning = "needs video-abi-9 from CYGPKG_VIDEO v1_9 or newer, and no installed version would do"
    assert warning in work.ecosadmin("add", "out.epk").stderr
    assert (product / "lamp/v1").is_dir()
    assert (
        "No installed version of CYGPKG_VIDEO would do" in configure(work, "lamp", status=1).stdout
    )
    work.ecosconfig("-i", "tree")

    host(work, "v1_9", "9.1")
    assert "would do: ecosconfig add CYGPKG_VIDEO\n" in work.ecosconfig("check").stdout
    host(work, "v2_0", "10.0")
    work.ecosconfig("repair", "--apply")
    assert loaded(work) == ["CYGPKG_LAMP v1", "CYGPKG_VIDEO v1_9"]


def test_another_version_of_the_driver_may_do(work):
    host(work, "v1_9", "9.1")
    package(work, "LAMP", meta=NEEDS_9_1, version="v1")
    package(work, "LAMP", meta="uses_abi video -major 10\n", version="v2")
    output = configure(work, "video", "lamp", status=1).stdout
    assert "CYGPKG_LAMP v1 would do: ecosconfig version v1 CYGPKG_LAMP" in output
    work.ecosconfig("repair", "--apply")
    assert "CYGPKG_LAMP v1" in loaded(work) and conflicts(work) == []


def test_the_host_that_a_driver_is_packed_against(work):
    def line(*words, **options):
        errors = pack(work, "lamp", *words, **options).stderr
        [meta] = [
            text
            for name, text in members(work, "out.epk").items()
            if "lamp/" in name and name.endswith(".meta")
        ]
        return meta.strip().removeprefix("uses_abi video -major "), errors

    top = package(work, "LAMP", meta="uses_abi video\n")
    assert "no installed package has the ABI video" in pack(work, "lamp", status=1).stderr
    host(work, "v1_9", "9.1")
    host(work, "v1_10", "9.1", since="v1_9")
    assert line() == ("9 -host CYGPKG_VIDEO -minimum v1_9", "")
    assert (top / "package.meta").read_text() == "uses_abi video\n"

    host(work, "current", "10.0", recorded="9.1")
    assert "+video 10.0" in pack(work, "lamp", status=1).stderr
    host(work, "current", "10.0")
    assert "no version of CYGPKG_VIDEO but `current`" in line()[1]
    assert line("--against", "v1_10") == ("9 -host CYGPKG_VIDEO -minimum v1_9", "")
    assert "of version v7" in pack(work, "lamp", "--against", "v7", status=1).stderr

    # Packed together, both get the new version's name.
    assert line("video", version="v2_0") == ("10 -host CYGPKG_VIDEO -minimum v2_0", "")
    assert members(work, "out.epk")["video/v2_0/package.meta"].endswith("-since v2_0\n")
    files = {"include/video.h": "#define VIDEO_ABI 3,0\n"}
    package(work, "FORK", meta=f"{LINE} -recorded 3.0", files=files)
    assert "choose one: uses_abi video -host" in pack(work, "lamp", status=1).stderr
    fresh = second_repository(work)
    assert work.ecosadmin("add", "out.epk", f"--srcdir={fresh}").stderr == ""


def test_transition_sorts_the_affected_packages(work):
    package(work, "GOOD", meta="uses_abi video -major 9\n", version="v1")
    package(work, "GOOD", meta="uses_abi video -major 10\nmaintainer Ann\n", version="v2")
    package(work, "BARE", meta="uses_abi video\n")
    package(work, "ANCIENT", meta="uses_abi video -major 8\n")
    package(work, "MOUSE", meta="uses_abi input -major 9\n")
    report = json.loads(work.ecosadmin("abi", "transition", "video", "9.2", "10", "--json").stdout)
    assert [tuple(each.values()) for each in report["packages"]] == [
        ("CYGPKG_GOOD", "v2", "good", 10, "Ann"),
        ("CYGPKG_BARE", "current", "unknown", None, None),
        ("CYGPKG_ANCIENT", "current", "unknown", 8, None),
    ]
    assert report["totals"] == {"good": 1, "bad": 0, "unknown": 2}
    for words in (("vidoe", 9, 10), ("video", "nine", 10), ("video", 9, 9)):
        assert "error" in work.ecosadmin("abi", "transition", *words, status=1).stderr


HELLO = '#include <cyg/infra/diag.h>\nint main(void) { diag_printf("%s\\n", TEXT); return 0; }\n'


@pytest.mark.parametrize(
    ("target", "runner"),
    [("host", ""), ("mps2", "qemu-system-arm -M mps2-an385 -nographic -semihosting -kernel")],
)
def test_pkg_config_is_enough_for_an_application_even_in_a_moved_tree(work, target, runner):
    use_starter(work)
    work.ecosconfig("new", target, "minimal")
    work.ecosconfig(
        "set", "CYGBLD_GLOBAL_CFLAGS+=-DTEXT='\"#1\"' -I$(PREFIX)/include/cyg -fno-rtti"
    )
    work.ecosconfig("build")
    (work.directory / "install").rename(work.directory / "moved tree")
    program = application(work, "#include <hal/hal.h>\n" + HELLO, "moved tree")
    assert work.run(*runner.split(), program).stdout == "#1\n"
    assert "-fno-rtti" in pkg_config(work, "--variable=cxxflags", tree="moved tree")


def test_make_notices_a_new_abi_number(work):
    host(work, "v1", "9.0")
    configure(work, "video")
    work.ecosconfig("tree")
    host(work, "v1", "9.1", recorded="9.0")
    work.run("make")
    assert pkg_config(work, "--variable=abi_video") == "9.1"


def test_a_line_that_would_check_nothing_does_not_pass_in_silence(work):
    host(work, "v1_9", "9.1")
    package(work, "LAMP", meta="uses_abi video\nuses_abi vidoe\n")
    [warning] = work.ecosadmin("check", "--deep").stdout.splitlines()
    assert "package.meta:2:1: warning: CYGPKG_LAMP current needs a host of the ABI vidoe" in warning
    for words in (["lamp"], ["--version", "v1.9"]):
        assert "nothing was checked" in work.ecosadmin("abi", "check", *words).stderr
    package(work, "LAMP", meta="uses_abi video -host CYGPKG_VIDEO -minimum v2_0\n")
    report = work.ecosadmin("check", "--deep", status=1).stdout
    assert "package.meta:1:1: error: `-minimum` sets no condition without `-major`" in report
