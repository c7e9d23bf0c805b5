"""`ecosconfig build` with the shared-state store."""

import json
import re
import shutil

import pytest
from harness import write
from team import ALL_SOURCES, Team

GENERATORS = ["make", "ninja"]


@pytest.fixture
def team(work):
    return Team(work)


@pytest.fixture
def first(team):
    checkout = team.checkout()
    assert checkout.build() == ALL_SOURCES
    return checkout


def explanations(checkout, task):
    start = f"{task} runs: "
    return [line.removeprefix(start) for line in checkout.lines if line.startswith(start)]


@pytest.mark.parametrize("generator", GENERATORS)
def test_a_second_checkout_is_restored_and_then_builds_as_any_other(team, first, generator):
    second = team.checkout(generator)
    assert second.build() == []
    assert second.lines == ["CACHE  install", "build finished"]
    assert second.installed() == first.installed()

    assert second.run(generator) == []
    assert not [line for line in second.lines if line.endswith(".o") or "MAKE" in line]
    write(team.lamp / "src/private.h", "#define PRIVATE 2\n")
    assert second.update().run(generator) == ["lamp.c"]
    team.set(CYGSEM_LAMP_BLINKS=1)
    assert second.update().run(generator) == ["bell.c"]
    assert second.installed() == team.uncached()

    team.work.ecosconfig("remove", "lamp", "bell")
    second.update().run(generator)
    assert second.installed() == team.uncached()


def test_a_second_checkout_runs_no_part_of_the_compiler(team):
    team.set(CYGBLD_GLOBAL_COMMAND_PREFIX="")
    team.checkout().build()
    trace = team.work.root / "trace"
    strace = ["strace", "-f", "-o", trace, "-e", "trace=execve"]
    team.checkout().run(*strace, "ecosconfig", "build", env={"ASAN_OPTIONS": "detect_leaks=0"})
    started = set(re.findall(r'execve\("[^"]*/([^"/]*)"', trace.read_text()))
    assert "ecoscache" in started
    assert not started & {"gcc", "cc1", "as", "ld", "collect2"}


def test_results_are_sought_from_the_top_down(team, first):
    for entry in set(team.entries()) - set(team.entries("install")):
        entry.rename(entry.with_suffix(".away"))
    assert team.checkout().build() == []

    team.entries("install")[0].unlink()
    for entry in team.store.glob("*/*.away"):
        entry.rename(entry.with_suffix(".entry"))
    third = team.checkout()
    assert third.build() == []
    assert third.done("MAKE") == [] and "CYGPKG_LAMP:make:lib/all.o" in third.done("CACHE")
    assert third.installed() == first.installed()
    assert len(team.entries("install")) == 1


def test_a_narrow_option_is_named_and_compiles_only_its_users(team, first):
    team.set(CYGNUM_LAMP_WATTS=60)
    second = team.checkout("ninja")
    assert second.build("--explain") == ["lamp.c"]
    change = "option CYGNUM_LAMP_WATTS changed from 40 to 60"
    assert explanations(second, "CYGPKG_LAMP:compile") == [change]
    digest = "file $(PREFIX)/share/pkgconfig/ecos.pc changed"
    assert explanations(second, "install") == [change, digest]
    advice = second.lines[second.lines.index(f"CYGPKG_LAMP:compile runs: {change}") + 1]
    assert team.ecoscache(*advice.split()[2:]).stdout == change + "\n"

    team.set(CYGNUM_LAMP_UNUSED=2)
    assert team.checkout().build() == []


def test_explain_in_a_tree_that_was_built_before(team, first):
    team.set(CYGPKG_BELL_CFLAGS_ADD="-O1")
    write(team.lamp / "src/private.h", "#define PRIVATE 2\n")
    assert first.update().build("--explain") == ["bell.c", "lamp.c"]
    assert "flags CFLAGS gained -O1" in explanations(first, "CYGPKG_BELL:compile")
    assert explanations(first, "CYGPKG_LAMP:compile") == [
        "file $(REPOSITORY)/lamp/current/src/private.h changed"
    ]
    assert first.build("--explain") == [] and first.lines == ["build finished"]
    team.set(CYGNUM_LAMP_WATTS=60)
    first.update().build("--explain", "--no-cache")
    reason = "lamp_lamp.o is due: option CYGNUM_LAMP_WATTS changed from 40 to 60"
    assert f"lamp/current/src/{reason}" in first.lines


def test_dumped_signatures_can_be_compared_and_nothing_runs(team):
    def dump():
        checkout = team.checkout()
        assert checkout.build("--dump-signatures") == []
        assert not list(checkout.tree.rglob("*.[oa]")) and not checkout.done("MAKE")
        return checkout, dict(line.split() for line in checkout.lines)

    checkout, before = dump()
    assert {"install", "CYGPKG_BELL:compile", "CYGPKG_LAMP:make:lib/all.o"} <= set(before)
    team.set(CYGNUM_LAMP_WATTS=60)
    _, after = dump()
    assert before["CYGPKG_BELL:compile"] == after["CYGPKG_BELL:compile"]
    paths = before["CYGPKG_LAMP:compile"], after["CYGPKG_LAMP:compile"]
    assert team.report("diff", *paths)["changes"] == [
        {"kind": "option", "name": "CYGNUM_LAMP_WATTS", "before": "40", "after": "60"}
    ]
    assert checkout.build() == ALL_SOURCES


def test_a_step_that_compiles_with_the_packages_flags_is_shared(team):
    recipe = "$(CC) -c $(INCLUDE_PATH) $(CFLAGS) -o $@ $<"
    step = f"make {{\n<PREFIX>/lib/start.o : <PACKAGE>/start.c\n{recipe}\n}}"
    team.add("start", step, {"start.c": "int start;\n"})
    team.checkout().build()
    assert not team.checkout().build()


def test_rules_that_examine_the_install_tree_are_followed_in_each(team):
    work = team.work
    compiler = "$(CC) -c $(INCLUDE_PATH) $(CFLAGS) -Dstart=in_$(notdir $(PREFIX))"
    rule = f"\t{compiler} -o $(@D)/$(OBJECT_PREFIX)_$(*F).o $<\n"
    write(work.repository / "pkgconf/rules.mak", f"%.o.d: %.c\n{rule}%.o.d: %.S\n{rule}".encode())
    team.add("start", "compile start.c", {"start.c": "int start;\n"})
    for name in ("one", "two"):
        work.ecosconfig("build", f"--builddir={name}.tree", f"--prefix={name}")
        assert f"in_{name}" in work.run("nm", f"{name}/lib/libtarget.a").stdout


def test_a_signature_has_no_place_in_it(team, first):
    for path in team.store.glob("*/*.siginfo"):
        assert first.top.name not in path.read_text()
        assert json.loads(path.read_text())["signature"] == path.stem


def test_no_cache_neither_reads_nor_writes_the_store(team):
    team.checkout().build("--no-cache")
    assert not team.store.exists()
    team.checkout().build()
    assert team.checkout().build("--no-cache") == ALL_SOURCES


def test_where_the_store_is(team):
    chosen, preferred = team.work.root / "chosen", team.work.root / "preferred"
    team.site(f"cache {chosen}")
    team.checkout().build()
    assert team.report("stats")["store"] == str(chosen) and list(chosen.glob("*/*.entry"))
    assert team.checkout().build(env={"ECOS_CACHE": str(preferred)}) == ALL_SOURCES
    assert list(preferred.glob("*/*.entry")) and not team.store.exists()


def test_salts_and_declared_inputs(team):
    write(team.lamp / "board.txt", "one")
    meta = "signature_include -file board.txt\nsignature_include -env SHADE\n"
    write(team.lamp / "package.meta", meta + "signature_include -option CYGNUM_LAMP_UNUSED\n")
    kept = team.checkout()
    kept.build()
    lamp = ["dimmer.S", "lamp.c"]
    write(team.lamp / "board.txt", "two")
    assert kept.update().build() == lamp
    assert team.checkout().build(env={"SHADE": "blue"}) == lamp
    team.set(CYGNUM_LAMP_UNUSED=2)
    assert team.checkout().build() == lamp
    team.site("signature_salt again")
    assert kept.update().build("--explain") == ALL_SOURCES
    assert explanations(kept, "CYGPKG_BELL:compile") == ["salt again is a new input (set)"]


def test_excluded_inputs(team):
    meta = "signature_exclude -option CYGNUM_LAMP_WATTS\nsignature_exclude -file src/private.h\n"
    write(team.lamp / "package.meta", meta + "signature_exclude -file include\n")
    team.site("signature_exclude -env LC_MESSAGES")
    team.checkout().build()
    write(team.lamp / "include/lamp.h", "#include <pkgconf/lamp.h>\n#define LAMP_SIZE 1\n")
    team.set(CYGNUM_LAMP_WATTS=60)
    write(team.lamp / "src/private.h", "#define PRIVATE 2\n")
    assert team.checkout().build(env={"LC_MESSAGES": "POSIX"}) == ["bell.c"]
    (team.lamp / "package.meta").unlink()
    assert team.checkout().build() == ["dimmer.S", "lamp.c"]


def steps(*recipes):
    return "\n".join(
        f"make {{\n <PREFIX>/out{number} : <PACKAGE>/in\n {recipe}\n}}"
        for number, recipe in enumerate(recipes)
    )


def test_steps_that_may_read_more_run_every_time(team):
    outside = write(team.work.root / "outside", "one")
    reasons = {
        "echo $(shell echo one) > $@": "it uses $(shell ...)",
        "echo `echo one` > $@": "the shell's variables",
        'echo "$$HOME" > $@': "the shell's variables",
        "cat $< | awk 1 > $@": "it runs awk",
        "echo true | sed e > $@": "it runs sed",
        f"cat {outside} > $@": f"it names {outside}",
        "cat $(REPOSITORY)/ecos.db > $@": "ecos.db, outside its package",
        "cat ../../ecos.ecc | tail -1 > $@": "outside its package",
        "$(CC) -shared -xc -o $@ $<": "the system's libraries",
        "$(CC) -nostdlib -r -xc -o $@ $< -xnone -lc": "it links with -lc",
    }
    team.add("odd", steps(*reasons), {"in": "int in;\n"})
    team.checkout().build()
    second = team.checkout()
    second.build("--explain")
    assert len(second.done("MAKE")) == len(reasons)
    for number, reason in enumerate(reasons.values()):
        assert reason in explanations(second, f"CYGPKG_ODD:make:out{number}")[0]


def test_cache_step_overrides_the_judgement(team):
    top = team.add("odd", steps("awk 1 $< > $@", "cp $< $@"), {"in": "text\n"})
    write(top / "package.meta", "cache_step <PREFIX>/out0 yes\ncache_step out1 yes\n")
    team.site("cache_step out1 no")
    team.checkout().build()
    second = team.checkout()
    second.build()
    assert second.done("MAKE") == [str(second.tree / "install/out1")]
    assert second.installed() == team.uncached()


def test_a_step_is_restored_with_all_that_it_changed(team):
    recipes = [
        "mkdir -p $(PREFIX)/bin/empty; cp $< $@; cp $< $(PREFIX)/bin/run; chmod +x $(PREFIX)/bin/run",
        "cp $< $@; echo more >> $(PREFIX)/bin/run",
        "cp $< $@; cp $< $(PREFIX)/gone",
        "mv $(PREFIX)/gone $@",
    ]
    team.add("odd", steps(*recipes), {"in": "text\n"})
    team.checkout().build()
    second = team.checkout()
    second.build()
    assert second.done("MAKE") == [str(second.tree / "install/out3")]
    assert second.installed() == team.uncached()


def test_install_is_stored_as_it_was_before_a_step_that_runs_every_time(team):
    team.add("odd", steps("cp $< $@; cp $< notes", "awk 1 $< >> notes; cp notes $@"), {"in": "a\n"})
    first, second = team.checkout(), team.checkout()
    first.build()
    second.build()
    assert second.done("CACHE") == ["install"] and second.installed() == first.installed()


def test_objects_from_an_unknown_launcher_stay_apart(team):
    launcher = write(team.tools / "elsewhere", '#!/bin/sh\nexec "$@" -fno-ident\n')
    launcher.chmod(0o755)
    first = team.checkout()
    first.build("LAUNCHER=elsewhere")
    assert team.checkout().build("LAUNCHER=elsewhere") == []
    write(team.lamp / "src/dimmer.S", "")
    first.update().build()
    assert team.checkout().build() == ALL_SOURCES


def test_results_that_tell_their_place_are_restored_only_there(team):
    recipes = [
        "echo $@ > $@",
        "echo $< | tr / : > $@",
        "objcopy -I binary -O srec $< $@",
        "objcopy -I binary -O elf32-little $< $@",
    ]
    team.add("odd", steps(*recipes), {"in": "text\n"})
    team.set(CYGPKG_BELL_CFLAGS_ADD="-DWHERE=$(PREFIX)")
    first = team.checkout()
    first.build()
    before = first.installed()
    shutil.rmtree(first.tree)
    assert first.update().build() == [] and first.installed() == before

    second = team.checkout()
    assert second.build() == ["bell.c"]
    before = second.installed()
    shutil.rmtree(second.tree)
    second.update().build("--no-cache")
    assert second.installed() == before


def test_without_path_maps_nothing_is_shared_between_places(team, first):
    assert team.checkout().build("PATH_MAP=0") == ALL_SOURCES
    assert team.checkout().build("PATH_MAP=0") == ALL_SOURCES


def test_paths_with_spaces_and_another_prefix(team, first):
    second = team.checkout(name="a b")
    assert second.build() == [] and second.installed() == first.installed()
    third = team.checkout()
    assert third.build("--prefix=../elsewhere", "--srcdir=../packages") == []
    assert third.done("CACHE") == ["install"] and third.done("MAKE") == []
    assert third.run("make") == []


@pytest.mark.parametrize(
    ("source", "flags", "reason"),
    [
        ("const char *now = __TIME__;", "", "it may use __TIME__"),
        ('asm(".incbin \\"/bin/sh\\", 0, 4");', "", "a file that the compiler does not report"),
        ("int odd;", "-fstack-usage", "the flag -fstack-usage"),
    ],
)
def test_compilations_with_undeclared_inputs_or_outputs_are_not_shared(team, source, flags, reason):
    write(team.bell / "src/bell.c", source + "\n")
    team.set(CYGPKG_BELL_CFLAGS_ADD=flags)
    team.checkout().build()
    second = team.checkout()
    runs = 2 if ".incbin" in source else 1  # the second asks the assembler what it reads
    assert second.build("--explain") == ["bell.c"] * runs
    assert reason in second.result.stdout


@pytest.mark.parametrize(
    "text",
    [
        "int a = CYGNUM_LAMP_UN\\\nUSED;",
        'const char *s = "/*"; int a = CYGNUM_LAMP_UNUSED; /* */',
        'const char *s = "\\"";  /* it\'s\n // */ int a = CYGNUM_LAMP_UNUSED;',
        "// /*\nint a = CYGNUM_LAMP_UNUSED; /* */",
        'const char *s = R"(\n/* )"; int a = CYGNUM_LAMP_UNUSED; /* */',
        "#define J(a, b) a##b\nint a = J(CYGNUM_LAMP_UN, USED);",
    ],
)
def test_an_option_is_found_however_it_is_written(team, text):
    write(team.bell / "src/bell.c", f"#include <lamp.h>\n{text}\n".encode())
    team.checkout().build()
    team.set(CYGNUM_LAMP_UNUSED=2)
    assert team.checkout().build() == ["bell.c"]


def test_every_option_counts_where_macros_go_into_the_debug_information(team):
    team.set(CYGPKG_BELL_CFLAGS_ADD="-g3")
    team.checkout().build()
    team.set(CYGNUM_LAMP_UNUSED=2)
    assert team.checkout().build() == ["bell.c"]


def test_what_plain_make_compiled_is_stored_only_if_its_inputs_were_the_same(team):
    first = team.checkout()
    first.run("ecosconfig", "tree")
    first.run("make")
    write(team.lamp / "src/private.h", "#define PRIVATE 2\n")
    assert first.update().build() == ["lamp.c"]
    assert team.checkout().build() == ["bell.c", "board.c"]
    assert first.run("make", env={"SOURCE_DATE_EPOCH": "1"}) == ALL_SOURCES
    assert first.build() == []
    assert first.installed() == team.uncached()


def test_a_failed_build_stores_the_packages_that_it_finished(team):
    write(team.bell / "src/bell.c", "#error no\n")
    team.checkout().build("-k", status=1)
    assert team.checkout().build("-k", status=1) == ["bell.c"]


def test_plain_make_notices_salts_and_declared_inputs(team, first):
    declared = write(team.work.root / "declared", "one")
    team.site(f"signature_include -file {declared}")
    assert first.update().run("make") == ALL_SOURCES
    write(declared, "two")
    assert first.run("make") == ALL_SOURCES and len(first.done("MAKE")) == 3
    assert first.build() == [] and first.lines == ["build finished"]


def test_a_site_can_turn_sharing_off(team, first):
    team.site("cache off")
    before = team.entries()
    assert team.checkout().build(env={"ECOS_CACHE": str(team.store)}) == ALL_SOURCES
    assert team.entries() == before


def tasks_of(checkout, *words):
    checkout.build("--json", *words)
    return {task["task"]: task for task in json.loads(checkout.result.stdout)["tasks"]}


def test_json_lists_the_tasks_and_a_step_can_read_its_hash(team):
    top = team.add("odd", steps("echo $(ECOS_TASK_HASH) > $@"), {"in": "one"})
    first = team.checkout()
    tasks = tasks_of(first)
    for task in tasks.values():
        assert task["outcome"] == "ran"
    lamp, odd = tasks["CYGPKG_LAMP:compile"], tasks["CYGPKG_ODD:make:out0"]
    assert lamp["dependencies"] == ["CYGPKG_LAMP:make:include/levels.h"]
    assert tasks["CYGPKG_LAMP:make:lib/all.o"]["dependencies"] == ["archives"]
    assert [entry.stem for entry in team.entries(lamp["task"])] == [lamp["signature"]]
    assert (first.tree / "install/out0").read_text() == odd["base_hash"] + "\n"
    again = tasks_of(first, "--no-cache")
    for task in (lamp, odd):
        assert again[task["task"]] == task | {"outcome": "up_to_date"}

    plain = team.checkout()
    plain.run("ecosconfig", "tree")
    plain.run("make")
    assert plain.installed() == first.installed()
    write(top / "in", "two")
    plain.update().run("make")
    assert plain.installed()["out0"] != first.installed()["out0"]
