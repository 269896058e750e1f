"""Runs a message package's `setup.py egg_info` as if nothing had been generated yet.

ament does not order it after the generator. So it lists the generated modules in `SOURCES.txt` in
every build but the first, and an incremental build would differ from a clean one.
"""

from __future__ import annotations

import os
import runpy
import sys

import setuptools

GENERATED = (["action"], ["msg"], ["srv"])
find_packages = setuptools.find_packages


def find_the_others(*arguments: object, **named: object) -> list[str]:
    found = find_packages(*arguments, **named)  # type: ignore[arg-type]
    return [it for it in found if it.split(".")[1:] not in GENERATED]


del sys.argv[0]
sys.path[0] = os.getcwd()
setattr(setuptools, "find_packages", find_the_others)  # noqa: B010
runpy.run_path(sys.argv[0], run_name="__main__")
