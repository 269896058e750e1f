"""How time and memory grow with the number of packages. There is no peer: a row's remark compares
its time per package with that of the smallest size."""

import statistics
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import generate
from bench import Bench, BenchError, Command, require_same
from measure import Row, Side, in_turn, timed, warm_up
from prompts import Visitor, race
from shell import interactive, quoted

SHAPES = ("wide", "chain")

# An isolated tree of this size would pass Linux's limit on the length of one variable.
MERGED_FROM = 5000

# Each package builds in milliseconds, and installs a program, which gives it a hook.
SETTINGS = """[build]
merge_install = {merged}

[build.types.instant]
install = ["cp", "-R", "files/.", "{install_dir}"]
"""


def workspace(bench: Bench, shape: str, size: int, merged: bool) -> Path:
    root = bench.work / f"{shape}-{size}-{'merged' if merged else 'isolated'}"
    if not (root / "devros.toml").exists():
        for place in range(size):
            name = generate.name_of(place)
            needs = [generate.name_of(place - 1)] if shape == "chain" and place else []
            files = {
                "package.xml": generate.manifest(name, "instant", needs),
                f"files/bin/{name}": "",
            }
            generate.write(root / "src" / name, files)
        settings = SETTINGS.format(merged=str(merged).lower(), install_dir="{{DEVROS_INSTALL_DIR}}")
        generate.write(root, {"devros.toml": settings})
        print(f"Building {shape}, {size}", file=sys.stderr)
    return root


def brief(bench: Bench, command: Command, root: Path) -> tuple[Side, str]:
    side = Side("devros")
    printed = warm_up(bench, side, command, root)
    in_turn(bench, [partial(timed, bench, side, command, root)])
    return side, printed


def measurements(bench: Bench, root: Path, size: int) -> Iterator[tuple[str, Side]]:
    names = {generate.name_of(place) for place in range(size)}
    side, printed = brief(bench, ["devros", "list", "--names-only"], root)
    require_same("the listed and the generated packages", set(printed.split()), names)
    yield "`list`", side

    side, is_cold = Side("devros"), not (root / "install").exists()
    timed(bench, side, ["devros", "build"], root)
    if is_cold:
        yield "Cold build", side

    programs = [*root.glob("install/bin/*"), *root.glob("install/*/bin/*")]
    stamps = [program.stat().st_ctime_ns for program in programs]
    side, _ = brief(bench, ["devros", "build"], root)
    if stamps != [program.stat().st_ctime_ns for program in programs]:
        raise BenchError(f"a build in {root} did work although nothing had changed")
    yield "No-op build", side

    bench.output(["devros", "allow"], root)
    side = Side("devros")
    with interactive(bench, "bash", side) as shell:
        shell.install_hook("devros")
        visitor = Visitor(shell, side, root)
        folders = set(visitor.visit()["PATH"].split(":"))
        found = {program.name for program in programs if str(program.parent) in folders}
        require_same("the programs on PATH and the generated packages", found, names)
        race(bench, (visitor,), "visit")
    yield "Enter and leave, bash", side


def refusal(bench: Bench, size: int) -> Row:
    """Entering an isolated tree that is too large must say what to do, and change nothing."""
    root, side = workspace(bench, "wide", size, merged=False), Side("devros")
    bench.output(["devros", "build"], root)
    with interactive(bench, "bash", side) as shell:
        shell.install_hook("devros")
        before = shell.variables()
        shell.define("arrive", f"cd {quoted(root)} 2>&1; prompt")
        said = shell.output("arrive")
        if "--merge-install" not in said or shell.variables() != before:
            raise BenchError(f"{root} was not refused cleanly: {said}")
        shell.define("visit", f"cd {quoted(bench.work / 'outside')}; prompt; arrive")
        race(bench, (Visitor(shell, side, root),), "visit")
    return Row("Refusing to enter, bash", f"wide, {size}", side)


def series(bench: Bench, shape: str, sizes: list[int]) -> Iterator[Row]:
    smallest: dict[str, tuple[int, float]] = {}
    for size in sorted(sizes):
        merged = size >= MERGED_FROM
        label = f"{shape}, {size}{', merged' if merged else ''}"
        for work, side in measurements(bench, workspace(bench, shape, size, merged), size):
            each = statistics.median(side.seconds) / size
            first, first_each = smallest.setdefault(work, (size, each))
            growth = f", {each / first_each:.2f}x that at {first}" if size != first else ""
            yield Row(work, label, side, remark=f"{each * 1e6:.0f} µs a package{growth}")
        if merged and shape == "wide":
            yield refusal(bench, size)
