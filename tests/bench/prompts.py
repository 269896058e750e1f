"""The rows that happen in a shell: the hook against direnv, and the setup scripts."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bench import Bench, BenchError, Command, assignments, require_same
from measure import Row, Side, in_turn, timed, warm_up
from shell import SHELLS, Shell, interactive, quoted
from subject import TOOLS, Subject

SAMPLE_SECONDS = 0.3


@dataclass
class Visitor:
    """A shell, with the folder that its tool activates."""

    shell: Shell
    side: Side
    folder: Path
    turns: int = 1

    def visit(self) -> dict[str, str]:
        """Enters and leaves once, and returns the variables that it had inside."""
        outside = quoted(self.shell.bench.work / "outside")
        self.shell.define("arrive", f"cd {quoted(self.folder)}; prompt")
        self.shell.define("depart", f"cd {outside}; prompt")
        self.shell.define("visit", "arrive; depart")
        before = self.shell.variables()
        self.shell.run("arrive")
        inside = self.shell.variables()
        self.shell.run("depart")
        if inside == before:
            raise BenchError(
                f"{self.side.tool} did not activate {self.folder} in {self.shell.name}"
            )
        require_same(
            f"the variables before and after {self.side.tool}",
            *(assignments(it, self.folder) for it in (before, self.shell.variables())),
        )
        return inside

    def calibrate(self, function: str) -> None:
        """Finds how many turns make a sample long enough to time through a terminal."""
        while self.shell.run(f"repeatedly {self.turns} {function}") < SAMPLE_SECONDS / 2:
            self.turns *= 2

    def sample(self, function: str) -> None:
        self.side.seconds.append(self.shell.run(f"repeatedly {self.turns} {function}") / self.turns)


@contextlib.contextmanager
def visitors(bench: Bench, subject: Subject, name: str) -> Iterator[tuple[Visitor, Visitor]]:
    """One for devros and one for direnv, which activate the same tree to the same effect."""
    root = subject.built_by_colcon()
    with_envrc = subject.folder / "direnv"
    with_envrc.mkdir(parents=True, exist_ok=True)
    (with_envrc / ".envrc").write_text(f"source {quoted(root / 'install/setup.bash')}\n")
    bench.output(["devros", "allow"], root)
    bench.output(["direnv", "allow"], with_envrc)
    # Both tools distrust a timestamp of this very second.
    time.sleep(1.1)
    sides = Side("devros"), Side("direnv")
    with interactive(bench, name, sides[0]) as first, interactive(bench, name, sides[1]) as second:
        first.install_hook("devros")
        second.install_hook("direnv")
        pair = Visitor(first, sides[0], root), Visitor(second, sides[1], with_envrc)
        require_same(
            f"{subject.label}: the variables from devros and direnv in {name}",
            *(assignments(visitor.visit(), root) for visitor in pair),
        )
        yield pair


def race(bench: Bench, racers: tuple[Visitor, ...], function: str) -> None:
    for visitor in racers:
        visitor.calibrate(function)
    in_turn(bench, [partial(visitor.sample, function) for visitor in racers])


def idle(bench: Bench, subject: Subject) -> Iterator[Row]:
    for name in bench.shells or SHELLS:
        with visitors(bench, subject, name) as (ours, peer):
            for visitor in (ours, peer):
                visitor.shell.run("arrive; prompt")
            before = [visitor.shell.faults_of_children() for visitor in (ours, peer)]
            race(bench, (ours, peer), "prompt")
            after = [visitor.shell.faults_of_children() for visitor in (ours, peer)]
        if after[1] == before[1]:
            raise BenchError("this kernel does not show the processes that direnv starts")
        if after[0] != before[0]:
            raise BenchError(f"an idle prompt started a process in {name}")
        yield Row(f"Idle prompt, {name}", subject.label, ours.side, peer.side, "no process")


def enter(bench: Bench, subject: Subject) -> Iterator[Row]:
    for name in bench.shells or SHELLS:
        with visitors(bench, subject, name) as (ours, peer):
            race(bench, (ours, peer), "visit")
        yield Row(f"Enter and leave, {name}", subject.label, ours.side, peer.side)


def source(bench: Bench, subject: Subject) -> Iterator[Row]:
    # colcon writes no script for fish.
    for name in [name for name in bench.shells or SHELLS if name != "fish"]:
        ours, peer = map(Side, TOOLS)
        command: Command = [name, "-c", f"source install/setup.{name}"]
        runs = [(side, command, subject.built(side.tool)) for side in (ours, peer)]
        subject.require_same_variables(name)
        for run in runs:
            warm_up(bench, *run)
        in_turn(bench, [partial(timed, bench, *run) for run in runs])
        yield Row(f"`source install/setup.{name}`", subject.label, ours, peer)
        yield source_at_prompt(bench, subject, name)


def source_at_prompt(bench: Bench, subject: Subject, name: str) -> Row:
    """There the script also sets up Tab completion. Each turn has a subshell of its own."""
    with contextlib.ExitStack() as stack:
        racers = []
        for side in map(Side, TOOLS):
            shell = stack.enter_context(interactive(bench, name, side))
            root = subject.copy(side.tool)
            shell.define("activate", f"(source {quoted(root / f'install/setup.{name}')})")
            shell.run("activate")
            racers.append(Visitor(shell, side, root))
        race(bench, tuple(racers), "activate")
    return Row(f"`source` at a prompt, {name}", subject.label, racers[0].side, racers[1].side)
