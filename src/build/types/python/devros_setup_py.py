"""Running a package's setup.py, which sees the staging folder as its prefix while it installs."""

from __future__ import annotations

import configparser
import contextlib
import mmap
import os
import re
import sys
import types
import warnings
from pathlib import Path
from typing import Any

from devros_layout import StandIn
from devros_staging import LIBRARY, PYTHON, Staging
from devros_wheel import refuse_nameless


def install(staging: Staging) -> None:
    for message in ("setup.py install is", "easy_install command is", "pkg_resources is"):
        warnings.filterwarnings("ignore", f"(?s).*{message} deprecated")
    try:
        import setuptools
    except ImportError:
        sys.exit(f"{sys.executable} has no setuptools: install it with pip or apt")
    run_commands = setuptools.Distribution.run_commands

    def run_in_staging(distribution: Any) -> None:
        if (staging.source / "pyproject.toml").exists():
            refuse_nameless(distribution.get_name())
        for index, entry in enumerate(data_files := list(distribution.data_files or [])):
            if not isinstance(entry, (str, os.PathLike)):
                data_files[index] = (within_prefix(staging, entry[0], "setup.py"), entry[1])
        distribution.data_files = data_files
        if (modules := (distribution.package_dir or {}).get("")) not in (None, "", "."):
            staging.module_folder = Path(os.path.abspath(modules))
        sys.prefix = sys.exec_prefix = str(staging.root)
        run_commands(distribution)

    setuptools.Distribution.run_commands = run_in_staging  # type: ignore[assignment]

    # distutils expands `$` and braces in its folders and refuses absolute paths in some lists.
    is_awkward = set(str(staging.root)) & set("${}")
    base = os.path.relpath(staging.root) if is_awkward else str(staging.root)
    stand_in = StandIn(staging)
    # A setup.py that looks for this flag finds the first, and setuptools obeys the last.
    build_bases = [
        os.path.relpath(it) for it in (stand_in.build_base, staging.build / "build") if it
    ]
    sys.argv = [
        *("setup.py", "egg_info", "--egg-base", os.path.relpath(staging.build)),
        *("build", *(word for it in build_bases for word in ("--build-base", it))),
        *("install", "--prefix", base, "--record", str(staging.private / "record")),
        *("--install-lib", f"$base/{LIBRARY}", "--install-data", "$base"),
        *("--install-headers", f"$base/include/{PYTHON}/$dist_name"),
        *("--install-scripts", f"$base/{script_folder(staging)}"),
        *("--single-version-externally-managed", "--no-compile"),
    ]
    sys.path[0] = str(staging.source)
    # A step after `install` may import what has been installed.
    library = staging.root / LIBRARY
    library.mkdir(parents=True)
    sys.path.insert(1, str(library))
    inherited = os.environ.get("PYTHONPATH")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (str(library), inherited)))
    # colcon steers setuptools by these, and packages have come to read them.
    own_prefixes = sys.prefix, sys.exec_prefix
    sys.prefix = sys.exec_prefix = str(staging.prefix)
    run_as_main(staging.source / "setup.py")
    sys.prefix, sys.exec_prefix = own_prefixes
    os.chdir(staging.source)
    with contextlib.suppress(OSError):
        os.removedirs(library)
    staging.root.mkdir(exist_ok=True)
    stand_in.hand_over()
    # The live folders come first on the path, and would hide a module that they do not list.
    for file in sorted(staging.written_in_prefix):
        staging.adopt(file, staging.prefix)
    relocate(staging, base)


def run_as_main(script: Path) -> None:
    """As Python does, with a whole path in `__file__`. runpy would put it in `sys.argv` too."""
    module, own = types.ModuleType("__main__"), sys.modules["__main__"]
    module.__file__ = str(script)
    sys.modules["__main__"] = module
    try:
        code = compile(script.read_bytes(), script, "exec", dont_inherit=True)
        exec(code, module.__dict__)  # noqa: S102
    finally:
        sys.modules["__main__"] = own


def script_folder(staging: Staging) -> str:
    """setuptools would ignore this setting in a venv, so it goes on the command line."""
    config = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        config.read("setup.cfg", encoding="utf-8-sig")
    except (configparser.Error, UnicodeError) as error:
        sys.exit(f"cannot read {staging.source}/setup.cfg: {error}")
    keys = [("install", "install_scripts"), *([("develop", "script_dir")] * staging.is_live)]
    for section, key in keys:
        for spelling in (key, key.replace("_", "-")):
            if folder := config.get(section, spelling, fallback=""):
                relative = re.sub(r"^\$(base|platbase|prefix)\b", ".", folder)
                return within_prefix(staging, relative, "setup.cfg")
    return "bin"


def within_prefix(staging: Staging, folder: str, file: str) -> str:
    relative = os.path.relpath(staging.prefix / folder, staging.prefix)
    if relative.split(os.sep)[0] == os.pardir:
        sys.exit(
            f"{staging.source / file} installs into {folder}, which is outside {staging.prefix}: "
            "name a folder inside that one"
        )
    return relative


def relocate(staging: Staging, base: str) -> None:
    """Puts the real prefix wherever a step has written down the staging folder."""
    staged = re.compile(b"|".join(re.escape(os.fsencode(it)) for it in (staging.root, base)))

    def moved(text: bytes) -> bytes:
        return staged.sub(lambda _: os.fsencode(staging.prefix), text)

    for file in staging.files():
        if file.is_symlink():
            target = moved(os.readlink(os.fsencode(file)))
            file.unlink()
            os.symlink(target, file)
        elif file.is_file() and file.stat().st_size > 0:
            with file.open("rb") as it, mmap.mmap(it.fileno(), 0, prot=mmap.PROT_READ) as text:
                is_due = text.find(b"\0") < 0 and staged.search(text) is not None
            if is_due:
                file.write_bytes(moved(file.read_bytes()))
