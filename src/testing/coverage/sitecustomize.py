"""Has coverage.py count the lines that a Python process runs, whoever started it.

It lies in a folder of one run of tests, beside `request.json`, and the counts go there too.
"""

from __future__ import annotations

import json
import os
import re
import runpy
import sys
from importlib.machinery import PathFinder
from typing import NoReturn

HERE = os.path.dirname(__file__)


def count_lines() -> None:
    try:
        import coverage  # type: ignore[import-not-found, unused-ignore]
    except ImportError:
        # A test may start another Python than the workspace's, and must not fail for that.
        return
    with open(os.path.join(HERE, "request.json"), encoding="utf-8") as file:
        folders = json.load(file)["folders"]
    counter = coverage.Coverage(
        data_file=os.path.join(HERE, "counts"),
        data_suffix=True,
        auto_data=True,
        config_file=False,
        # Its patterns have no escapes.
        include=[re.sub(r"[][*?]", "?", folder) + "/*" for folder in folders],
    )
    counter.set_option("run:disable_warnings", ["no-data-collected"])
    counter.start()
    leave = os._exit

    # That is how a forked child of multiprocessing ends, and it runs no exit handlers.
    def save_and_leave(status: int) -> NoReturn:
        try:
            counter.save()
        finally:
            leave(status)

    os._exit = save_and_leave


def run_the_hidden_script() -> None:
    spec = PathFinder.find_spec("sitecustomize", [it for it in sys.path if it != HERE])
    if spec and spec.origin:
        runpy.run_path(spec.origin, run_name="sitecustomize")


run_the_hidden_script()
count_lines()
