"""A program in a real terminal: a tmux server of its own, with one pane."""

import shlex
import tempfile
import time
from pathlib import Path


class Terminal:
    def __init__(self, work, *words, size=(80, 24), env=None):
        self.work = work
        # A socket's path must be short.
        self.home = tempfile.TemporaryDirectory(prefix="tmux")
        self.errors = Path(self.home.name, "errors")
        settings = [
            f"{name}={value}" for name, value in ({"LC_ALL": "C.UTF-8"} | (env or {})).items()
        ]
        command = shlex.join(["env", *settings, *map(str, words)])
        script = f'{command} 2>{self.errors}; echo "status $?"; read -r _'
        self.tmux("new-session", "-d", "-x", size[0], "-y", size[1], "sh", "-c", script)

    def tmux(self, *words):
        socket = Path(self.home.name, "socket")
        return self.work.run("tmux", "-u", "-f", "/dev/null", "-S", socket, *words).stdout

    def close(self):
        self.tmux("kill-server")
        errors = self.errors.read_text()
        self.home.cleanup()
        assert "Sanitizer" not in errors and "runtime error:" not in errors, errors

    def press(self, *keys):
        """Takes tmux's names of keys. Any other word is typed letter by letter."""
        self.tmux("send-keys", "--", *keys)
        return self

    def resize(self, columns, rows):
        self.tmux("resize-window", "-x", columns, "-y", rows)
        return self

    def wait(self, condition):
        deadline = time.monotonic() + 30
        pause = 0.005
        while not condition(screen := self.tmux("capture-pane", "-p")):
            assert time.monotonic() < deadline, f"{screen}\n{self.errors.read_text()}"
            time.sleep(pause := min(2 * pause, 0.5))
        return screen

    def sees(self, *texts, but=None):
        """Waits until the screen has each text and not the last, with runs of blanks as one."""

        def holds(screen):
            screen = " ".join(screen.split())
            return all(text in screen for text in texts) and not (but and but in screen)

        return self.wait(holds)
