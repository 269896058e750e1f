"""Builds the Python package in the current folder and installs it under BUILD/.devros/staged.

usage: stage.py BUILD PREFIX NAME [--ros] [--live]

Nothing is written anywhere but in BUILD. With --live, copies of source files become links.

The modules beside this one have devros in their names, as a package's setup.py shares the process.
"""

from __future__ import annotations

import os
import py_compile
import sys
from pathlib import Path

import devros_links
import devros_setup_py
import devros_wheel
from devros_staging import LIBRARY, Staging


def supply_ament_files(staged: Path, name: str) -> None:
    marker = staged / "share/ament_index/resource_index/packages" / name
    manifest = staged / "share" / name / "package.xml"
    for file, contents in ((marker, b""), (manifest, Path("package.xml").read_bytes())):
        if not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(contents)


def compile_modules(staging: Staging) -> None:
    """Bytecode that is checked by hash cannot go stale, whatever happens to timestamps."""
    for module in staging.files():
        if module.suffix == ".py" and staging.root / LIBRARY in module.parents and module.exists():
            py_compile.compile(
                str(module),
                dfile=str(staging.installed(module)),
                invalidation_mode=py_compile.PycInvalidationMode.CHECKED_HASH,
            )


def main() -> None:
    build, prefix, name, *flags = sys.argv[1:]
    staging = Staging(Path(build).resolve(), Path(prefix), "--live" in flags)
    if os.path.exists("setup.py"):
        devros_setup_py.install(staging)
    else:
        devros_wheel.install(staging, f"lib/{name}" if "--ros" in flags else "bin")
    if "--ros" in flags:
        supply_ament_files(staging.root, name)
    if staging.is_live:
        devros_links.make_live(staging, name)
    compile_modules(staging)


if __name__ == "__main__":
    main()
