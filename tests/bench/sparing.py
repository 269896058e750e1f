"""The rows in which devros builds a package, and takes most of its commands from the store."""

import json
import re
import uuid
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import builds
import restores
from bench import Bench, BenchError
from measure import Row, Side, in_turn, timed
from subject import TOOLS, Subject


def counted(bench: Bench, subject: Subject, side: Side, root: Path, *flags: str) -> str:
    """Adds a sample of devros's, and says what has become of the commands."""
    command = subject.build_command("devros", "--message-format", "json", *flags)
    lines = timed(bench, side, command, root).splitlines()
    summary = json.loads(next(it for it in reversed(lines) if "commands_run" in it))
    built, ran, spared = summary["built"], summary["commands_run"], summary["commands_spared"]
    return f"{len(built)} built, {ran} commands ran, {spared} were spared"


def first_edit(bench: Bench, subject: Subject) -> Iterator[Row]:
    """devros has restored the workspace from nginx, and colcon has built it."""
    restores.stored(subject)
    subject.built("colcon")
    with restores.served(bench, subject) as (_, remote):
        for file in subject.edits:
            if file.suffix in builds.C_SUFFIXES:
                yield first_edit_of(bench, subject, file, remote)


def first_edit_of(bench: Bench, subject: Subject, file: Path, remote: str) -> Row:
    ours, peer = map(Side, TOOLS)
    row = Row(f"First edit of {file.name} after a restore", subject.label, ours, peer)
    root = restores.checkout(subject, restores.SECOND, "empty-store", remote)
    original = (subject.original / file).read_bytes()
    select = ["--packages-select", subject.package_with(file).name]

    def edit(top: Path) -> None:
        (top / file).write_bytes(builds.edited(file, original, f"edit_{uuid.uuid4().hex}"))

    def with_devros() -> None:
        restores.remove_outputs(root)
        bench.output(["devros", "store", "gc", "--all"], root)
        bench.output(subject.build_command("devros"), root)
        edit(root)
        try:
            row.remark = counted(bench, subject, ours, root, *select)
        finally:
            (root / file).write_bytes(original)

    def with_colcon() -> None:
        subject.stamp().unlink(missing_ok=True)
        edit(subject.copy("colcon"))
        timed(bench, peer, subject.build_command("colcon", *select), subject.copy("colcon"))

    in_turn(bench, [with_devros, with_colcon])
    return row


def bump(bench: Bench, subject: Subject) -> Iterator[Row]:
    manifests = [it for it in subject.edits if it.name == "package.xml"]
    if not manifests:
        raise BenchError("`bump` needs --edit with a package.xml")
    for manifest in manifests:
        yield bump_of(bench, subject, manifest)


def bump_of(bench: Bench, subject: Subject, manifest: Path) -> Row:
    """The new version stays in both copies."""
    ours, peer = map(Side, TOOLS)
    row = Row(f"After a version bump of {manifest.parent.name}", subject.label, ours, peer)

    def sample(side: Side) -> None:
        file = subject.built(side.tool) / manifest
        raised = re.sub(r"(\d+)(?=</version>)", lambda it: str(int(it[1]) + 1), file.read_text())
        file.write_text(raised)
        if side is ours:
            row.remark = counted(bench, subject, side, subject.copy("devros"))
        else:
            builds.build(subject, side)

    in_turn(bench, [partial(sample, side) for side in (ours, peer)])
    subject.require_same_trees()
    return row
