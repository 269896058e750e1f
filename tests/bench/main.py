"""Runs devros and its peers in turn, checks that they agree, and prints a table of the timings."""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import builds
import interfaces
import prompts
import restores
import retests
import scale
import sparing
import start
import storing
import table
import team
import watching
from bench import Bench, BenchError
from measure import Row
from shell import SHELLS
from subject import Subject

Work = Callable[[Bench, Subject], Iterator[Row]]

# Each with its size on the generated workspace. A cold build comes first, to leave its trees.
ROWS: dict[str, tuple[Work, int]] = {
    "cold": (builds.cold, 40),
    "noop": (builds.noop, 40),
    "list": (builds.listing, 120),
    "idle": (prompts.idle, 120),
    "enter": (prompts.enter, 120),
    "team": (team.team, 120),
    "source": (prompts.source, 120),
    "start": (start.start, 400),
    "edit": (builds.edit, 40),
    "bump": (sparing.bump, 40),
    "interfaces": (interfaces.given, 40),
    "many-interfaces": (interfaces.many, 40),
    "watch": (watching.watch, 40),
    "retest": (retests.retest, 40),
    "store-cold": (restores.from_nothing, 40),
    "store-branch": (restores.branch, 40),
    "store-edit": (sparing.first_edit, 40),
    "store-cost": (storing.cost, 40),
    "store-size": (storing.size, 40),
}
ONLY_IF_NAMED = ["retest", "bump", "interfaces", "many-interfaces"]
ON_UNDERLAY = ["idle", "enter", "source", "start"]


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help=f"{', '.join(ROWS)} or scale (default: all)")
    add("--work", type=Path, metavar="DIR", help="keep the built workspaces here for later runs")
    add("--repeat", type=int, default=5, metavar="N", help="samples of each row (default: 5)")
    add("--seconds", type=float, default=60, help="start no sample after this long in a row (60)")
    add("--shell", action="append", choices=SHELLS, help="for the shell rows (default: all)")
    add("--devros", type=Path, metavar="FILE", help="the binary (default: build a release)")
    add("--packages", type=int, metavar="N", help="the size of the generated workspace in all rows")
    add("--scale", type=int, action="append", metavar="N", help="a size (100, 1000 and 5000)")
    add("--workspace", type=Path, metavar="DIR", help="measure this workspace; it is only read")
    add("--setup", type=Path, metavar="FILE", help="a bash script that sets up its environment")
    add("--cmake-arg", action="append", default=[], metavar="ARG", help="as in --cmake-arg=-DX=1")
    add("--edit", type=Path, action="append", metavar="FILE", help="under the workspace's src/")
    add("--branch", type=Path, action="append", metavar="FILE", help="the same, for store-branch")
    add("--underlay", type=Path, metavar="DIR", help="a tree to build the generated workspace on")
    add("--start", action="append", default=[], metavar="COMMAND", help="for the start row")
    add("--test-arg", action="append", default=[], metavar="ARG", help="for the retest row")
    given = parser.parse_args()
    if unknown := set(given.rows) - {*ROWS, "scale"}:
        parser.error(f"no row named {unknown.pop()}")
    if given.repeat < 1 or (given.packages is not None and given.packages < 1):
        parser.error("--repeat and --packages must be at least 1")
    if given.workspace and not (given.workspace / "src").is_dir():
        parser.error(f"{given.workspace} has no src/")
    if given.workspace and {"edit", "watch"} & set(given.rows) and not given.edit:
        parser.error("the edit and watch rows of a given workspace need --edit")
    if given.workspace and "store-branch" in given.rows and not given.branch:
        parser.error("the store-branch row of a given workspace needs --branch")
    for file in (given.edit or []) + (given.branch or []):
        is_source = file.parts[:1] == ("src",) and ".." not in file.parts
        if not (given.workspace and is_source and (given.workspace / file).is_file()):
            parser.error(f"{file}: not a file under --workspace, named as src/...")
    if "start" in given.rows and not given.start:
        parser.error("the start row needs --start")
    usual = [row for row in ROWS if row not in ONLY_IF_NAMED and (row != "start" or given.start)]
    given.rows = given.rows or [*usual, *([] if given.workspace else ["scale"])]
    if given.underlay and (given.workspace or set(given.rows) - {*ON_UNDERLAY}):
        parser.error(f"--underlay is for {', '.join(ON_UNDERLAY)} on the generated workspace")
    return given


def release_binary() -> Path:
    root = Path(__file__).resolve().parents[2]
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=root, check=True)
    return root / os.environ.get("CARGO_TARGET_DIR", "target") / "release/devros"


def rows(bench: Bench, given: argparse.Namespace) -> Iterator[Iterator[Row]]:
    for name, (work, size) in ROWS.items():
        if name in given.rows and given.workspace:
            files = (given.edit or [], given.branch or [])
            yield work(bench, Subject.given(bench, given.workspace, *files))
        elif name in given.rows:
            yield work(bench, Subject.generated(bench, given.packages or size))
    if "scale" in given.rows:
        for shape in scale.SHAPES:
            yield scale.series(bench, shape, given.scale or [100, 1000, 5000])


def main() -> int:
    given = options()
    devros = given.devros or release_binary()
    failed = False
    with contextlib.ExitStack() as stack:
        work = given.work or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        bench = Bench.create(work, devros, given)
        print(table.heading(bench), flush=True)
        for series in rows(bench, given):
            # One failure must not cost the rest of a long run.
            try:
                for row in series:
                    print(table.line(row), flush=True)
            except BenchError as error:
                print(f"error: {error}", file=sys.stderr)
                failed = True
    return int(failed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except BenchError as error:
        sys.exit(f"error: {error}")
