"""How soon a program starts with short paths, and in colcon's environment of the same tree."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bench import Bench, BenchError, output, parse_variables, require_same, variables_after
from measure import Row, Side, in_turn, timed, warm_up
from subject import Subject


def start(bench: Bench, subject: Subject) -> Iterator[Row]:
    root, settings = subject.built_by_colcon(), bench.work / "short-paths/devros/config.toml"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text("[workspace]\nshort_paths = true\n")
    asking = bench.environment | {"XDG_CONFIG_HOME": str(settings.parents[1])}
    short = parse_variables(output(["devros", "exec", "env", "-0"], root, asking))
    long = variables_after(root / "install/setup.bash", "bash", bench.environment)
    counts = [
        sum(len(it.get(name, "").split(":")) for name in ("LD_LIBRARY_PATH", "PYTHONPATH"))
        for it in (short, long)
    ]
    if counts[0] >= counts[1]:
        raise BenchError(f"{subject.label}: short paths are no shorter")
    for line in bench.programs:
        ours, peer = Side("devros"), Side("colcon")
        runs = [
            (replace(bench, environment=environment), side, shlex.split(line), root)
            for environment, side in ((short, ours), (long, peer))
        ]
        require_same(f"{subject.label}: the outputs of {line}", *({warm_up(*it)} for it in runs))
        in_turn(bench, [partial(timed, *run) for run in runs])
        remark = f"{counts[0]} entries, {counts[1]}"
        yield Row(f"`{line}`, short paths", subject.label, ours, peer, remark)
