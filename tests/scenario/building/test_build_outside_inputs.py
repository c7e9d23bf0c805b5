"""A custom step that reads outside its package is never stale, and never a wrong hit."""

import pytest
from harness import write

# Each reads {d}/key, or runs a program that changes with it. {up} leads there from the build
# directory, and the folder is also `outside` in the repository.
FORMS = {
    "operand": "cat {d}/key > $@",
    "redirection": "cat <{d}/key >$@",
    "quoted": "cat '{d}'/\"key\" > $@",
    "blank in the name": "cat '{d}/the key' > $@",
    "repository": "cat $(REPOSITORY)/outside/key > $@",
    "above the package": "cat $(dir $<)../../outside/key > $@",
    "above the build directory": "cat {up}/key > $@",
    "above the install tree": "cat $(PREFIX)/../../repository/outside/key > $@",
    "option's value": "dd if={d}/key of=$@ status=none",
    "long option": "sort --files0-from={d}/names0 | awk 1 > $@",
    "inside a word": "sed -n '1r{d}/key' $< > $@",
    "sed script": "sed -n -f {d}/script.sed $< > $@",
    "shell pattern": "cat {d}/ke? > $@",
    "wildcard": "cat $(wildcard {d}/ke*) > $@",
    "make function": "cat $(addsuffix /key,{d}) > $@",
    "make's shell": "echo $(shell cat {d}/key) > $@",
    "make's file": "echo $(file <{d}/key) > $@",
    "backquotes": "echo `cat {d}/key` > $@",
    "substitution": 'echo "$$(cat {d}/key)" > $@',
    "sh -c": 'sh -c "cat {d}/key" > $@',
    "cd": "cd {d} && cat key > $@",
    "relative cd": "cd {up}/.. && cat outside/key > $@",
    "shell variable": "d={d}; cat $$d/key > $@",
    "loop": "for f in key; do cat {d}/$$f; done > $@",
    "environment in the shell": 'cat "$${{OUTSIDE}}/key" > $@',
    "environment in make": "cat $(OUTSIDE)/key > $@",
    "home": "cat ~/key > $@",
    "directory": "grep -rh --include=key . {d} > $@",
    "find": "find {d} -name key -exec cat {{}} + > $@",
    "tar": "tar -C {d} -cf - key | tar -xOf - > $@",
    "list": "xargs cat < {d}/names > $@",
    "link in the package": "cat $(<D)/link > $@",
    "script": "sh $(<D)/script.sh > $@",
    "script's environment": "sh $(<D)/by-environment.sh > $@",
    "another makefile": "$(MAKE) -s -f $(<D)/own.mk > $@",
    "program by path": "{d}/bin/teller > $@",
    "program in PATH": "teller > $@",
    "program after an assignment": "LC_ALL=C teller > $@",
    "program under another": "env timeout 60 teller > $@",
    "program in a pipe": "true | teller > $@",
    "program of a script": "sh $(<D)/calls.sh > $@",
    "source": "$(CC) -E -P -xc {d}/key -o $@",
    "header": "$(CC) -E -P -I{d} -o $@ $(<D)/user.c",
    "forced header": "$(CC) -E -P -include {d}/key -o $@ $(<D)/empty.c",
    "header of a script's compiler": "sh $(<D)/compiles.sh $(<D) > $@",
    "flags in a file": "$(CC) -E -P @{d}/flags -o $@ $(<D)/empty.c",
    "assembler": "$(CC) -c -Wa,-I{d} -o $@ $(<D)/embeds.S",
    "linker's operand": "$(CC) -nostdlib -r -o $@ -Wl,-b,binary,{d}/key",
    "linker's search": "$(CC) -nostdlib -r -o $@ -L{d} -Wl,-b,binary -l:key",
    "file that appears": "cat {d}/late > $@ || true",
}


def number(name):
    return f"form{list(FORMS).index(name)}"


def fill(outside, word):
    for name in ("key", "the key"):
        write(outside / name, f"{word}\n")
    write(outside / "bin/teller", f"#!/bin/sh\necho {word}\n").chmod(0o755)


@pytest.mark.parametrize("tool", ["make", "store"])
def test_every_form_follows_the_file(board, tool):
    work = board.work
    outside = work.repository / "outside"
    fill(outside, "first")
    write(outside / "names", f"{outside}/key\n")
    write(outside / "names0", f"{outside}/key\0")
    write(outside / "script.sed", f"1r {outside}/key\n")
    write(outside / "flags", f"-include {outside}/key\n")
    files = {
        "in": "line\n",
        "script.sh": f"cat {outside}/key\n",
        "by-environment.sh": 'cat "$OUTSIDE/key"\n',
        "calls.sh": "teller\n",
        "compiles.sh": '$CC -E -P -I"$OUTSIDE" "$1/user.c"\n',
        "own.mk": f"all: ; @cat {outside}/key\n",
        "user.c": "#include <key>\n",
        "empty.c": "",
        "embeds.S": '.incbin "key"\n',
    }
    # Each step has a package of its own, so that none runs again for another's sake.
    for name, recipe in FORMS.items():
        text = recipe.format(d=outside, up="../../../repository/outside")
        text = text.replace("> $@", "> $(abspath $@)")
        top = board.package(number(name), f"make {{\nout : <PACKAGE>/in\n{text}\n}}", files)
        (top / "link").symlink_to(outside / "key")
    work.env |= {"OUTSIDE": str(outside), "HOME": str(outside)}
    work.env["PATH"] += f":{outside}/bin"
    board.configure()
    board.set(CYGBLD_GLOBAL_COMMAND_PREFIX="")

    def build(tree):
        given = f"--builddir={work.root / tree}"
        work.ecosconfig("build" if tool == "store" else "tree", given)
        return work.run("make", cwd=work.root / tree).stdout

    build("work")
    fill(outside, "second")
    write(outside / "late", "second\n")
    tree = "fresh" if tool == "store" else "work"
    build(tree)
    results = {name: work.root / tree / number(name) / "current/out" for name in FORMS}
    stale = [name for name in FORMS if b"second" not in results[name].read_bytes()]
    assert stale == []
    assert build(tree) == "build finished\n"
