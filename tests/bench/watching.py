"""`devros watch`: how soon a saved file is compiled, and its memory after many rounds."""

import contextlib
import re
import signal
import statistics
import subprocess
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bench import Bench, BenchError, Command, failure
from builds import C_SUFFIXES, edited
from measure import Row, Side, in_turn, timed
from subject import Subject

ROUNDS = 500
# make prints this just before it starts the compiler.
COMPILING = re.compile(r"\] Building (C|CXX) object")
FINISHED = re.compile(r"^ +Finished .*: [1-9]\d* built")
IDLE = re.compile(r"^ +Watching ")


@dataclass
class Running:
    """A devros in the copy, with its messages as they come."""

    subject: Subject
    process: "subprocess.Popen[str]"

    def read_until(self, wanted: re.Pattern[str]) -> None:
        said = ""
        for line in self.process.stdout or []:
            said += line
            if wanted.search(line):
                return
            if IDLE.search(line) or line.lstrip().startswith("Failed "):
                break
        raise failure(["devros", "..."], self.subject.copy("devros"), said)

    def memory_kib(self, field: str) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s*(\d+)", status)[0])


@contextlib.contextmanager
def running(subject: Subject, command: Command) -> Iterator[Running]:
    with subprocess.Popen(
        command,
        cwd=subject.copy("devros"),
        env=subject.bench.environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        try:
            yield Running(subject, process)
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()


@contextlib.contextmanager
def watching(subject: Subject) -> Iterator[Running]:
    subject.built("devros")
    with running(subject, ["devros", "watch", "--verbose"]) as watcher:
        watcher.read_until(IDLE)
        yield watcher


def save(subject: Subject, file: Path) -> None:
    text = edited(file, (subject.original / file).read_bytes(), f"edit_{uuid.uuid4().hex}")
    (subject.copy("devros") / file).write_bytes(text)


def watch(bench: Bench, subject: Subject) -> Iterator[Row]:
    for file in subject.edits:
        if file.suffix in C_SUFFIXES:
            yield delay(bench, subject, file)
    for file in subject.edits[-1:]:
        yield memory(subject, file)


def delay(bench: Bench, subject: Subject, file: Path) -> Row:
    ours, noop, by_hand = Side("devros"), Side("no-op build"), list[float]()
    build, root = subject.build_command("devros"), subject.copy("devros")

    def from_save(watcher: Running) -> None:
        start = time.perf_counter()
        save(subject, file)
        watcher.read_until(COMPILING)
        ours.seconds.append(time.perf_counter() - start)
        watcher.read_until(IDLE)
        # The first no-op after a build has new stamps to keep.
        bench.output(build, root)

    def from_start() -> None:
        save(subject, file)
        start = time.perf_counter()
        with running(subject, ["devros", "build", "--verbose", *build[2:]]) as builder:
            builder.read_until(COMPILING)
            by_hand.append(time.perf_counter() - start)
            builder.read_until(FINISHED)
        bench.output(build, root)

    with watching(subject) as watcher:
        in_turn(bench, [partial(from_save, watcher), partial(timed, bench, noop, build, root)])
        ours.peak_kib = watcher.memory_kib("VmHWM")
    in_turn(bench, [from_start])
    more = statistics.median(ours.seconds) - statistics.median(noop.seconds)
    work = f"`watch`, from saving {file.name} to its compiler"
    typed = statistics.median(by_hand)
    remark = f"{more * 1000:.0f} ms more than the no-op; a typed build takes {typed * 1000:.0f} ms"
    return Row(work, subject.label, ours, noop, remark)


def memory(subject: Subject, file: Path) -> Row:
    ours, resident = Side("devros"), []
    with watching(subject) as watcher:
        for _ in range(ROUNDS):
            start = time.perf_counter()
            save(subject, file)
            watcher.read_until(FINISHED)
            watcher.read_until(IDLE)
            ours.seconds.append(time.perf_counter() - start)
            resident.append(watcher.memory_kib("VmRSS") / 1024)
        ours.peak_kib = watcher.memory_kib("VmHWM")
    if watcher.process.returncode != 128 + signal.SIGINT:
        raise BenchError(f"watch ended with {watcher.process.returncode}")
    hundreds = (statistics.median(resident[at : at + 100]) for at in range(0, ROUNDS, 100))
    remark = f"resident MiB by hundreds of rounds: {', '.join(f'{it:.1f}' for it in hundreds)}"
    return Row(f"`watch`, a round after editing {file.name}", subject.label, ours, None, remark)
