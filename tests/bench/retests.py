"""`devros test --changed` against `colcon build && colcon test`, on packages that have tests."""

import shlex
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bench import Bench, BenchError, Command, require_same
from builds import edited
from measure import Row, Side, in_turn, timed
from subject import TOOLS, Subject


def command(subject: Subject, tool: str) -> Command:
    arguments = subject.bench.test_args
    if tool == "devros":
        return ["devros", "test", "--changed", *arguments]
    test: Command = ["colcon", "test", "--base-paths", "src", "--return-code-on-test-failure"]
    steps = [subject.build_command(tool), [*test, *arguments]]
    return ["sh", "-c", " && ".join(shlex.join(map(str, step)) for step in steps)]


def results(subject: Subject, tool: str) -> set[str]:
    """Each JUnit file with its counts, as colcon reads them. CTest's own are named by the hour."""
    lines = subject.bench.output(["colcon", "test-result", "--all"], subject.copy(tool))
    return {it for it in lines.splitlines() if it.startswith("build/") and "/Testing/" not in it}


def retest(bench: Bench, subject: Subject) -> Iterator[Row]:
    def sample(side: Side, file: Path | None) -> None:
        root = subject.copy(side.tool)
        if file:
            original, token = (subject.original / file).read_bytes(), f"edit_{uuid.uuid4().hex}"
            (root / file).write_bytes(edited(file, original, token))
        timed(bench, side, command(subject, side.tool), root)

    subject.built("colcon")
    bench.output(command(subject, "devros"), subject.built("devros"))
    for file in [None, *subject.edits]:
        ours, peer = map(Side, TOOLS)
        in_turn(bench, [partial(sample, side, file) for side in (ours, peer)])
        found = [results(subject, tool) for tool in TOOLS]
        if not found[1]:
            raise BenchError(f"{subject.label} has no tests; is BUILD_TESTING on?")
        work = f"Tests after editing {file.name}" if file else "Tests with nothing changed"
        yield Row(work, subject.label, ours, peer, f"{len(found[1])} result files")
        require_same(f"{subject.label}: the results of devros and colcon", *found)
