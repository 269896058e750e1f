"""The rows in which colcon is the peer: building and listing."""

import re
import shutil
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bench import Bench, BenchError, Command, require_same
from measure import Row, Side, in_turn, timed, warm_up
from subject import TOOLS, Subject

C_SUFFIXES = {".c", ".cc", ".cpp", ".cxx", ".h", ".hh", ".hpp"}
# As ROS 2 formats one: the brace has a line to itself.
FUNCTION_BODY = re.compile(rb"\)\n\{\n")


def build(subject: Subject, side: Side) -> None:
    timed(subject.bench, side, subject.build_command(side.tool), subject.copy(side.tool))
    if side.tool == "colcon":
        subject.note_built()


def cold(bench: Bench, subject: Subject) -> Iterator[Row]:
    def sample(side: Side) -> None:
        subject.stamp().unlink(missing_ok=True)
        for folder in ("build", "install", "log", ".devros"):
            shutil.rmtree(subject.copy(side.tool) / folder, ignore_errors=True)
        bench.output(["devros", "store", "gc", "--all"], bench.work)
        build(subject, side)

    ours, peer = map(Side, TOOLS)
    in_turn(bench, [partial(sample, side) for side in (ours, peer)])
    bench.cold_seconds[subject.folder] = peer.seconds
    yield from checked(subject, Row("Cold build", subject.label, ours, peer))


def noop(bench: Bench, subject: Subject) -> Iterator[Row]:
    ours, peer = map(Side, TOOLS)
    subject.built("colcon")
    warm_up(bench, ours, subject.build_command("devros"), subject.built("devros"))
    in_turn(bench, [partial(build, subject, side) for side in (ours, peer)])
    yield from checked(subject, Row("No-op build", subject.label, ours, peer))


def checked(subject: Subject, row: Row) -> Iterator[Row]:
    """A build may have taken many minutes, so its row is shown even if it is then disowned."""
    try:
        subject.require_same_trees()
    except BenchError:
        row.remark = "RESULTS DIFFER"
        yield row
        raise
    yield row


def edit(bench: Bench, subject: Subject) -> Iterator[Row]:
    for file in subject.edits:
        if file.suffix not in (".msg", ".xml"):
            yield from edit_one(bench, subject, file)


def edit_one(bench: Bench, subject: Subject, file: Path) -> Iterator[Row]:
    """The edit stays in both copies, since taking it back would cost another build."""
    ours, peer = map(Side, TOOLS)
    original = (subject.original / file).read_bytes()
    tokens: dict[str, str] = {}

    def sample(side: Side) -> None:
        token = tokens[side.tool] = f"edit_{uuid.uuid4().hex}"
        subject.stamp().unlink(missing_ok=True)
        (subject.copy(side.tool) / file).write_bytes(edited(file, original, token))
        build(subject, side)

    def reached(tool: str) -> set[str]:
        files = subject.installed(tool)
        token = tokens[tool].encode()
        return subject.names(tool, [it for it in files if it.exists() and token in it.read_bytes()])

    for tool in TOOLS:
        subject.built(tool)
    in_turn(bench, [partial(sample, side) for side in (ours, peer)])
    ours_reached, peer_reached = map(reached, TOOLS)
    remark = "RESULTS DIFFER"
    if ours_reached and ours_reached == peer_reached:
        remark = f"installed files changed: {len(ours_reached)}"
    yield Row(f"Rebuild after editing {file.name}", subject.label, ours, peer, remark)
    require_same(f"the files that an edit of {file} reached", ours_reached, peer_reached)


def edited(file: Path, text: bytes, token: str) -> bytes:
    """The text with a token that is carried into whatever is built from the file."""
    if file.suffix not in C_SUFFIXES:
        return text + f"\n# {token}\n".encode()
    definition = f'__attribute__((used)) static const char {token}_text[] = "{token}";'
    if body := FUNCTION_BODY.search(text):
        return text[: body.end()] + definition.encode() + text[body.end() :]
    return text + f"\n#ifndef {token}\n#define {token}\n{definition}\n#endif\n".encode()


def listing(bench: Bench, subject: Subject) -> Iterator[Row]:
    ours, peer = map(Side, TOOLS)
    # Without its log, colcon writes nothing, and so can run in the original.
    commands: list[tuple[Side, Command]] = [
        (ours, ["devros", "list", "--base-paths", "src"]),
        (peer, ["colcon", "--log-base", "/dev/null", "list", "--base-paths", "src"]),
    ]
    printed = [warm_up(bench, side, command, subject.original) for side, command in commands]
    require_same("the lists", *(set(text.splitlines()) for text in printed))
    in_turn(bench, [partial(timed, bench, *pair, subject.original) for pair in commands])
    yield Row("`list`", subject.label, ours, peer)
