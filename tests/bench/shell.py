"""A real interactive shell on a terminal."""

import contextlib
import os
import pty
import select
import shlex
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench import Bench, BenchError, parse_variables
from measure import Side, under_time


@dataclass(frozen=True)
class Dialect:
    command: list[str]
    hook: str
    # Defines `prompt`, which does what the shell does between two typed commands, and `repeatedly`.
    functions: str
    pid: str = "$$"


EVAL = 'eval "$({tool} {verb} {shell})"'
LOOP = 'repeatedly() { local turn; for ((turn = 0; turn < $1; turn++)); do "$2"; done; }'

SHELLS = {
    "bash": Dialect(
        ["bash", "--norc", "--noprofile", "-i"],
        EVAL,
        f'prompt() {{ local it; for it in "${{PROMPT_COMMAND[@]}}"; do eval "$it"; done; }}\n{LOOP}',
    ),
    "zsh": Dialect(
        ["zsh", "--no-rcs", "-i"],
        EVAL,
        f"prompt() {{ local it; for it in $precmd_functions; do $it; done; }}\n{LOOP}",
    ),
    "fish": Dialect(
        ["fish", "--no-config", "--private", "-i"],
        "{tool} {verb} {shell} | source",
        """function fish_prompt; echo '> '; end
        function prompt; emit fish_prompt; emit fish_preexec; end
        function repeatedly; for turn in (string repeat -Nn $argv[1] x\\n); $argv[2]; end; end""",
        "$fish_pid",
    ),
}

PATIENCE_SECONDS = 120


class Shell:
    def __init__(self, bench: Bench, name: str, terminal: int) -> None:
        self.bench, self.name, self.terminal = bench, name, terminal
        self.unread = b""

    def wait_for(self, marker: bytes) -> float:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while marker not in self.unread:
            chunk = b""
            if select.select([self.terminal], [], [], max(0, deadline - time.monotonic()))[0]:
                # A terminal whose shell has gone gives an error in place of an end of file.
                with contextlib.suppress(OSError):
                    chunk = os.read(self.terminal, 1 << 16)
            if not chunk:
                raise BenchError(f"{self.name} stopped answering after {self.unread[-1000:]!r}")
            self.unread += chunk
        self.unread = self.unread.partition(marker)[2]
        return time.perf_counter()

    def run(self, line: str) -> float:
        """Types the line, and returns how long it ran. Echoing and line editing are not counted."""
        os.write(self.terminal, f"printf '<%s>\\n' ready; {line}; printf '<%s>\\n' done\n".encode())
        start = self.wait_for(b"<ready>")
        return self.wait_for(b"<done>") - start

    def define(self, name: str, body: str) -> None:
        self.source(
            f"function {name}; {body}; end" if self.name == "fish" else f"{name}() {{ {body}; }}"
        )

    def source(self, code: str) -> None:
        script = self.bench.work / "script"
        script.write_text(code + "\n")
        self.run(f"source {quoted(script)}")

    def install_hook(self, tool: str) -> None:
        verb = "activate" if tool == "mise" else "hook"
        self.source(SHELLS[self.name].hook.format(tool=tool, verb=verb, shell=self.name))

    def output(self, command: str) -> str:
        file = self.bench.work / "output"
        file.unlink(missing_ok=True)
        self.run(f"{command} > {quoted(file)}")
        return file.read_text(errors="replace")

    def variables(self) -> dict[str, str]:
        return parse_variables(self.output("env -0"))

    def faults_of_children(self) -> int:
        """Rises with every process that the shell starts and reaps, since none runs without one."""
        pid = self.output(f"echo {SHELLS[self.name].pid}").strip()
        return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[8])


def quoted(path: Path) -> str:
    return shlex.quote(str(path))


@contextlib.contextmanager
def interactive(bench: Bench, name: str, side: Side) -> Iterator[Shell]:
    """Leaves in `side` the peak memory of the largest process, the shell itself included."""
    dialect, report = SHELLS[name], bench.work / f"peak-{side.tool}"
    terminal, inside = pty.openpty()
    process = subprocess.Popen(
        ["setsid", "--ctty", *under_time(report, dialect.command)],
        cwd=bench.work / "outside",
        env=bench.environment | {"TERM": "dumb"},
        stdin=inside,
        stdout=inside,
        stderr=inside,
    )
    os.close(inside)
    try:
        shell = Shell(bench, name, terminal)
        shell.source(dialect.functions)
        yield shell
        os.write(terminal, b"printf '<%s>\\n' leaving; exit 0\n")
        shell.wait_for(b"<leaving>")
        process.wait(PATIENCE_SECONDS)
        side.peak_kib = int(report.read_text())
    finally:
        # Hanging up ends a shell that is still there.
        os.close(terminal)
        process.wait(PATIENCE_SECONDS)
