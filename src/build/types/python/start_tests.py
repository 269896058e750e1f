"""Runs a test tool as `python3 -m` would, and lets tests import the modules that a build made.

usage: start_tests.py PREFIX BUILD MODULE [ARGUMENT...]

Tests run in the sources, so a package's source folder hides its installed one, and a
report that is written to the current folder would land among them.
"""

from __future__ import annotations

import os
import runpy
import sys
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any


class InstalledFinder:
    """The last resort for a submodule: the installed folder of its package."""

    def __init__(self, prefix: str) -> None:
        python = f"python{sys.version_info[0]}.{sys.version_info[1]}"
        self.library = os.path.join(prefix, "lib", python, "site-packages")

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        folder = os.path.join(self.library, *name.split(".")[:-1])
        return None if path is None else PathFinder.find_spec(name, [folder])


class ReportMover:
    """A pytest plugin that has pytest-cov's files start at the build folder."""

    DEFAULTS = (
        ("annotate", "coverage_annotated"),
        ("html", "htmlcov"),
        ("json", "coverage.json"),
        ("lcov", "coverage.lcov"),
        ("markdown", "coverage.md"),
        ("markdown-append", "coverage.md"),
        ("xml", "coverage.xml"),
    )

    def __init__(self, build: str) -> None:
        self.build = build

    def pytest_configure(self, config: Any) -> None:
        # pytest-cov starts early, and keeps the options of that first parse.
        reports = getattr(config.known_args_namespace, "cov_report", None) or {}
        for kind, default in self.DEFAULTS:
            if kind in reports:
                reports[kind] = os.path.join(self.build, reports[kind] or default)


if __name__ == "__main__":
    prefix, build, tool = (sys.argv.pop(1) for _ in range(3))
    sys.meta_path.append(InstalledFinder(prefix))
    sys.path[0] = os.getcwd()
    if tool == "pytest":
        import pytest

        sys.exit(pytest.main(plugins=[ReportMover(build)]))
    runpy.run_module(tool, run_name="__main__", alter_sys=True)
