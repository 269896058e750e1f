"""Taking samples of time and memory."""

import contextlib
import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bench import Bench, Command, failure


@dataclass
class Side:
    """One tool's samples of one piece of work."""

    tool: str
    seconds: list[float] = field(default_factory=list)
    peak_kib: int = 0


@dataclass
class Row:
    work: str
    workspace: str
    ours: Side
    peer: Side | None = None
    remark: str = ""


def in_turn(bench: Bench, samplers: Sequence[Callable[[], object]]) -> None:
    """Alternates, so that a change in the machine's load reaches every tool alike."""
    start = time.monotonic()
    for _ in range(bench.repeat):
        for sample in samplers:
            sample()
        if time.monotonic() - start > bench.seconds:
            break


def timed(bench: Bench, side: Side, command: Command, folder: Path) -> str:
    """Adds a sample, and returns the output. Notes the peak memory of a command that lasts."""
    finished = threading.Event()

    def watch(status: Path) -> None:
        while not finished.wait(0.05):
            with contextlib.suppress(OSError):
                for peak in re.findall(r"VmHWM:\s*(\d+)", status.read_text()):
                    side.peak_kib = max(side.peak_kib, int(peak))

    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=bench.environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        watcher = threading.Thread(target=watch, args=[Path(f"/proc/{process.pid}/status")])
        watcher.start()
        try:
            code = process.wait()
            side.seconds.append(time.perf_counter() - start)
        finally:
            finished.set()
            watcher.join()
        log.seek(0)
        if code:
            raise failure(command, folder, log.read())
        return log.read()


def under_time(report: Path, command: Command) -> Command:
    """The command, with the peak KiB of its largest process written to `report`.

    A child of this script would inherit Python's own peak, which is larger than devros's.
    """
    return ["/usr/bin/time", "--quiet", "--format=%M", "--output", report, *command]


def warm_up(bench: Bench, side: Side, command: Command, folder: Path) -> str:
    """Runs a brief command untimed, for its output and its peak memory."""
    report = bench.work / "peak"
    printed = bench.output(under_time(report, command), folder)
    side.peak_kib = int(report.read_text())
    return printed
