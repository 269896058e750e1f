"""Describes this interpreter in one line of JSON."""

import sys

# The current folder is the user's, and may hold a module with any name.
sys.path = [entry for entry in sys.path if entry]


def main() -> None:
    import importlib.util
    import json
    import os

    facts = {
        "path": sys.executable,
        "base": os.path.realpath(getattr(sys, "_base_executable", sys.executable)),
        "version": f"{sys.version_info.major}.{sys.version_info.minor}",
        "has_setuptools": importlib.util.find_spec("setuptools") is not None,
    }
    print(json.dumps(facts))


main()
