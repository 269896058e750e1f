"""The results as a Markdown table."""

import os
import re
import statistics
from pathlib import Path

from bench import Bench
from measure import Row, Side

COLUMNS = ["Work", "Workspace", "Runs", "devros", "Peer", "Ratio", "Peak MiB", "Remark"]


def heading(bench: Bench) -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    version = bench.output(["devros", "--version"], bench.work).strip()
    machine = (
        f"{len(os.sched_getaffinity(0))} cores of {models[0] if models else os.uname().machine}"
    )
    return (
        f"{version} on {machine}, load {os.getloadavg()[0]:.1f}. "
        "Medians, with the fastest and slowest sample.\n\n"
        f"{cells(COLUMNS)}\n{cells(['---'] * len(COLUMNS))}"
    )


def line(row: Row) -> str:
    peer, ratio = "", ""
    if row.peer:
        peer = f"{row.peer.tool} {spread(row.peer)}"
        times = statistics.median(row.peer.seconds) / statistics.median(row.ours.seconds)
        ratio = f"{figure(times)}x"
    sides = [side for side in (row.ours, row.peer) if side]
    memory = " / ".join(figure(side.peak_kib / 1024) if side.peak_kib else "-" for side in sides)
    runs = str(len(row.ours.seconds))
    return cells([row.work, row.workspace, runs, spread(row.ours), peer, ratio, memory, row.remark])


def spread(side: Side) -> str:
    median = statistics.median(side.seconds)
    unit, factor = ("s", 1) if median >= 1 else ("ms", 1000)
    low, high = (figure(value * factor) for value in (min(side.seconds), max(side.seconds)))
    return f"{figure(median * factor)} {unit} ({low} to {high})"


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def cells(texts: list[str]) -> str:
    return f"| {' | '.join(texts)} |"
