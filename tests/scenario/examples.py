"""Runs the `console` blocks of a page in one shell, and compares the output that they show.

In a block, "$ " starts a command and "> " continues it; the other lines are its output, errors
included. In output, `...` stands for any text on that line, or alone for any number of lines.
Every command must succeed. Comments on the page, which readers do not see, can say otherwise:

    <!-- status 1 -->       the last command of the next block exits with this status
    <!-- not run -->        the next block is only shown
    <!-- run: COMMAND -->   a command that is not shown, to set the scene
"""

import re
from dataclasses import dataclass, field

SEPARATOR = "\x1e"


@dataclass
class Example:
    line: int
    command: str
    shown: list = field(default_factory=list)
    status: int = 0


def read_block(lines):
    examples = []
    for number, line in lines:
        if line == "```":
            break
        if line.startswith("$ "):
            examples.append(Example(number, line[2:]))
            continue
        assert examples, f"line {number}: output before any command"
        if (line + " ").startswith("> ") and not examples[-1].shown:
            examples[-1].command += "\n" + line[2:]
        else:
            examples[-1].shown.append(line)
    return examples


def read_examples(text):
    examples, status, wanted = [], 0, True
    lines = enumerate((line.rstrip() for line in text.splitlines()), 1)
    for number, line in lines:
        if found := re.fullmatch(r"<!-- run: (.*) -->", line):
            examples.append(Example(number, found[1], ["..."]))
        elif found := re.fullmatch(r"<!-- status (\d+) -->", line):
            status = int(found[1])
        elif line == "<!-- not run -->":
            wanted = False
        elif line == "```console":
            block = read_block(lines)
            block[-1].status = status
            examples += block if wanted else []
            status, wanted = 0, True
    return examples


def matches(shown, output):
    pattern = "".join(
        r"(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in shown
    )
    return re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in output.splitlines()))


def check_page(work, page):
    """Fails at the first command that does not do what the page says."""
    examples = read_examples(page.read_text())
    assert examples, f"{page} has no examples"
    script = "exec 2>&1\n" + "".join(
        f"{example.command}\nprintf '{SEPARATOR}%d{SEPARATOR}' $?\n" for example in examples
    )
    path = work.root / "examples.sh"
    path.write_text(script)
    parts = work.run("sh", path, status=None, timeout=600).stdout.split(SEPARATOR)
    for example, output, status in zip(examples, parts[0::2], parts[1::2] + ["unknown"]):
        report = f"{page}:{example.line}: `{example.command}` gave status {status} and:\n{output}"
        assert status == str(example.status), report
        assert "Sanitizer" not in output and "runtime error:" not in output, report
        assert matches(example.shown, output), report
