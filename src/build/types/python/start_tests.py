"""Runs a test tool as `python3 -m` would, and lets tests import the modules that a build made.

usage: start_tests.py PREFIX MODULE [ARGUMENT...]

Tests run in the sources, so a package's source folder hides its installed one.
"""

from __future__ import annotations

import os
import runpy
import sys
from importlib.machinery import ModuleSpec, PathFinder


class InstalledFinder:
    """The last resort for a submodule: the installed folder of its package."""

    def __init__(self, prefix: str) -> None:
        python = f"python{sys.version_info[0]}.{sys.version_info[1]}"
        self.library = os.path.join(prefix, "lib", python, "site-packages")

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        folder = os.path.join(self.library, *name.split(".")[:-1])
        return None if path is None else PathFinder.find_spec(name, [folder])


if __name__ == "__main__":
    sys.meta_path.append(InstalledFinder(sys.argv.pop(1)))
    sys.path[0] = os.getcwd()
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
