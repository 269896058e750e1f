"""Runs the setup.py of the current folder as far as setup(), and prints what it declares as JSON.

Nothing is built. The answer lists the files of this folder that were read to reach it.
"""

from __future__ import annotations

import importlib
import json
import os
import signal
import sys
from typing import Any

LIMIT_SECONDS = 60


def give_up(*_: object) -> None:
    # Not an exception, which the script could catch. run_setup itself swallows SystemExit.
    os.write(2, f"it ran for longer than the limit of {LIMIT_SECONDS} seconds\n".encode())
    os._exit(1)


def main() -> None:
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(LIMIT_SECONDS)
    folder = os.getcwd()
    read = {"setup.py", "setup.cfg", "pyproject.toml"}

    def note_reads(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], (str, bytes, os.PathLike)):
            path = os.path.abspath(os.fsdecode(arguments[0]))
            if path.startswith(folder + os.sep):
                read.add(os.path.relpath(path, folder))

    # Whatever the script prints must not mix with the answer.
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # An import served from bytecode would never open the source that it depends on.
    importlib.import_module("setuptools")
    sys.pycache_prefix = os.devnull
    sys.addaudithook(note_reads)

    core = importlib.import_module("distutils.core")
    # Left to itself, setuptools would download setup_requires into the sources.
    vars(sys.modules["setuptools"])["_install_setup_requires"] = lambda attributes: None
    project = core.run_setup("setup.py", script_args=[], stop_after="config")

    def listed(value: Any) -> list[str]:
        return value.splitlines() if isinstance(value, str) else [str(item) for item in value or []]

    keys = ("setup_requires", "install_requires", "tests_require")
    fields = {key: listed(getattr(project, key, None)) for key in keys}
    fields |= {key: listed(getattr(project.metadata, key)) for key in ("name", "version")}
    for extra, requirements in (getattr(project, "extras_require", None) or {}).items():
        if extra in ("test", "tests", "testing"):
            fields["tests_require"] += listed(requirements)
    with answer:
        json.dump({"fields": fields, "read": sorted(read)}, answer)


main()
