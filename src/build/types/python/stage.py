"""Builds the Python package in the current folder and installs it under BUILD/.devros/staged.

usage: stage.py BUILD PREFIX NAME [--ros] [--live]

Nothing is written anywhere but in BUILD. With --live, scripts run their source files.
"""

from __future__ import annotations

import configparser
import os
import py_compile
import runpy
import shutil
import sys
import warnings
from pathlib import Path
from typing import Any

LIBRARY = f"lib/python{sys.version_info[0]}.{sys.version_info[1]}/site-packages"


def with_setup_py(build: Path, prefix: str, staged: Path, live: bool) -> None:
    for message in ("setup.py install is", "easy_install command is", "pkg_resources is"):
        warnings.filterwarnings("ignore", f"(?s).*{message} deprecated")
    try:
        import setuptools
    except ImportError:
        sys.exit(f"{sys.executable} has no setuptools: install it with pip or apt")

    scripts: list[str] = []
    run_commands = setuptools.Distribution.run_commands

    def remember_scripts(distribution: Any) -> None:
        scripts.extend(distribution.scripts or [])
        run_commands(distribution)

    setuptools.Distribution.run_commands = remember_scripts  # type: ignore[assignment]

    # distutils expands `$` and braces in its folders and refuses absolute paths in some lists.
    root = build / ".devros/root"
    if set(prefix) & set("${}"):
        prefix = "/prefix"
    config = configparser.ConfigParser(interpolation=None, strict=False)
    config.read("setup.cfg", encoding="utf-8-sig")
    places_scripts = any(config.has_option("install", f"install{s}scripts") for s in "_-")
    sys.argv = [
        *("setup.py", "egg_info", "--egg-base", os.path.relpath(build.resolve())),
        *("build", "--build-base", os.path.relpath(build.resolve() / "build")),
        *("install", "--root", os.path.relpath(root.resolve()), "--prefix", prefix),
        *("--install-lib", f"$base/{LIBRARY}", "--install-data", "$base"),
        *(() if places_scripts else ("--install-scripts", "$base/bin")),
        *("--single-version-externally-managed", "--no-compile"),
    ]
    source = os.getcwd()
    sys.path[0] = source
    runpy.run_path("setup.py", run_name="__main__")
    os.chdir(source)

    installed = root / prefix.lstrip("/")
    installed.mkdir(parents=True, exist_ok=True)
    installed.rename(staged)
    for stray in filter(Path.is_file, root.rglob("*")):
        sys.exit(f"setup.py installs /{stray.relative_to(root)}: make that path a relative one")
    if live:
        for script in scripts:
            make_live(Path(script).absolute(), staged)


def make_live(script: Path, staged: Path) -> None:
    """Replaces the copy whose first line setuptools rewrote, which a link could not stand for."""
    first, _, body = script.read_bytes().partition(b"\n")
    for copy in filter(Path.is_file, staged.rglob(script.name)):
        rewritten, _, rest = copy.read_bytes().partition(b"\n")
        if rest == body and rewritten != first:
            call = f"import runpy\nrunpy.run_path({str(script)!r}, run_name='__main__')\n"
            copy.write_bytes(rewritten + b"\n" + call.encode())


def with_backend(build: Path, staged: Path, scripts: Path) -> None:
    """Builds a wheel from a copy of the sources, because backends write beside them."""
    import importlib
    import zipfile

    def unwanted(folder: str, names: list[str]) -> list[str]:
        def is_unwanted(path: Path) -> bool:
            hidden = path.name.startswith(".") or path.name == "__pycache__"
            return path.is_dir() and (hidden or (path / "COLCON_IGNORE").exists())

        return [name for name in names if is_unwanted(Path(folder, name))]

    copy, wheels = build / ".devros/source", build / ".devros/wheel"
    shutil.copytree(".", copy, ignore=unwanted, ignore_dangling_symlinks=True)
    wheels.mkdir()
    source = os.getcwd()
    os.chdir(copy)
    system = build_system()
    sys.path[:1] = [os.path.abspath(path) for path in system.get("backend-path", [])]
    module, _, attribute = system.get("build-backend", "setuptools.build_meta").partition(":")
    try:
        backend = importlib.import_module(module)
    except ImportError as error:
        needed = " ".join(system.get("requires", [module]))
        sys.exit(f"{error}: install the package's build requirements ({needed}) with pip or apt")
    wheel = (getattr(backend, attribute) if attribute else backend).build_wheel(str(wheels))
    os.chdir(source)

    library = staged / LIBRARY
    with zipfile.ZipFile(wheels / wheel) as archive:
        for member in archive.infolist():
            file = Path(archive.extract(member, library))
            if member.external_attr >> 16 & 0o100:
                file.chmod(0o755)
    homes = {"data": staged, "headers": staged / "include", "scripts": scripts}
    for folder in list(library.glob("*.data")):
        for script in folder.glob("scripts/*"):
            text = script.read_bytes()
            if text.startswith(b"#!python"):
                write_script(script, text.partition(b"\n")[2])
        for part in folder.iterdir():
            shutil.copytree(part, homes.get(part.name, library), dirs_exist_ok=True)
        shutil.rmtree(folder)
    write_entry_points(library, scripts)


def build_system() -> dict[str, Any]:
    if not os.path.exists("pyproject.toml"):
        return {}
    import importlib

    for parser in ("tomllib", "tomli", "pip._vendor.tomli"):
        try:
            toml = importlib.import_module(parser)
        except ImportError:
            continue
        text = Path("pyproject.toml").read_text(encoding="utf-8-sig")
        return dict(toml.loads(text).get("build-system", {}))
    sys.exit("reading pyproject.toml needs Python 3.11, or tomli: install that with pip or apt")


def write_entry_points(library: Path, scripts: Path) -> None:
    from importlib.metadata import PathDistribution

    for metadata in library.glob("*.dist-info"):
        for point in PathDistribution(metadata).entry_points:
            if point.group in ("console_scripts", "gui_scripts"):
                call = (
                    "import sys\nfrom importlib.metadata import EntryPoint\n"
                    f"sys.exit(EntryPoint({point.name!r}, {point.value!r}, '').load()())\n"
                )
                write_script(scripts / os.path.basename(point.name), call.encode())


def write_script(path: Path, body: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"#!" + os.fsencode(sys.executable) + b"\n" + body)
    path.chmod(0o755)


def supply_ament_files(staged: Path, name: str) -> None:
    marker = staged / "share/ament_index/resource_index/packages" / name
    manifest = staged / "share" / name / "package.xml"
    for file, contents in ((marker, b""), (manifest, Path("package.xml").read_bytes())):
        if not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(contents)


def compile_modules(staged: Path, prefix: str) -> None:
    """Bytecode that is checked by hash cannot go stale, whatever happens to timestamps."""
    for module in list((staged / LIBRARY).rglob("*.py")):
        py_compile.compile(
            str(module),
            dfile=os.path.join(prefix, module.relative_to(staged)),
            invalidation_mode=py_compile.PycInvalidationMode.CHECKED_HASH,
        )


def main() -> None:
    folder, prefix, name, *flags = sys.argv[1:]
    build = Path(folder)
    staged = build / ".devros/staged"
    if os.path.exists("setup.py"):
        with_setup_py(build, prefix, staged, "--live" in flags)
    else:
        with_backend(build, staged, staged / (f"lib/{name}" if "--ros" in flags else "bin"))
    if "--ros" in flags:
        supply_ament_files(staged, name)
    compile_modules(staged, prefix)


if __name__ == "__main__":
    main()
