"""Building a wheel through the backend that pyproject.toml names, and unpacking it."""

from __future__ import annotations

import importlib
import os
import shutil
import sys
from pathlib import Path
from typing import Any

from devros_staging import LIBRARY, Staging

PROGRAM = """\
import sys
from importlib.metadata import EntryPoint

if __name__ == '__main__':
    sys.exit(EntryPoint({name!r}, {value!r}, '').load()())
"""


def install(staging: Staging, scripts: str) -> None:
    """Builds from a copy of the sources, because backends write beside them."""

    def unwanted(folder: str, names: list[str]) -> list[str]:
        def is_unwanted(path: Path) -> bool:
            hidden = path.name.startswith(".") or path.name == "__pycache__"
            return path.is_dir() and (hidden or (path / "COLCON_IGNORE").exists())

        return [name for name in names if is_unwanted(Path(folder, name))]

    copy, wheels = staging.private / "source", staging.private / "wheel"
    shutil.copytree(".", copy, ignore=unwanted, ignore_dangling_symlinks=True)
    wheels.mkdir()
    os.chdir(copy)
    system = build_system(staging.source / "pyproject.toml")
    sys.path[:1] = [os.path.abspath(path) for path in system.get("backend-path", [])]
    module, _, attribute = system.get("build-backend", "setuptools.build_meta").partition(":")
    try:
        backend = importlib.import_module(module)
    except ImportError as error:
        needed = " ".join(system.get("requires", [module]))
        sys.exit(f"{error}: install the package's build requirements ({needed}) with pip or apt")
    for requirement in system.get("requires", []):
        refuse_too_old(requirement)
    wheel = (getattr(backend, attribute) if attribute else backend).build_wheel(str(wheels))
    refuse_nameless(wheel.partition("-")[0])
    os.chdir(staging.source)
    unpack(staging, wheels / wheel, staging.root / scripts)
    write_entry_points(staging.root / LIBRARY, staging.root / scripts)


def first_available(*modules: str) -> Any:
    for module in modules:
        try:
            return importlib.import_module(module)
        except ImportError:
            continue
    return None


def build_system(file: Path) -> dict[str, Any]:
    if not file.exists():
        return {}
    toml = first_available("tomllib", "tomli", "pip._vendor.tomli", "toml")
    if toml is None:
        sys.exit(f"reading {file} needs Python 3.11, or tomli: install that with pip or apt")
    try:
        return dict(toml.loads(file.read_text(encoding="utf-8-sig")).get("build-system", {}))
    except ValueError as error:
        sys.exit(f"cannot read {file}: {error}")


def refuse_too_old(text: str) -> None:
    """One that is missing, or newer than asked for, either works or fails in its own words."""
    from importlib import metadata

    homes = ("packaging", "setuptools.extern.packaging", "pip._vendor.packaging")
    requirements = first_available(*(f"{home}.requirements" for home in homes))
    if requirements is None:
        return
    try:
        wanted = requirements.Requirement(text)
        present = metadata.version(wanted.name)
    except (ValueError, metadata.PackageNotFoundError):
        return
    if wanted.marker and not wanted.marker.evaluate():
        return
    for bound in wanted.specifier:
        if bound.operator in (">", ">=", "~=", "=="):
            operator = ">" if bound.operator == ">" else ">="
            least = type(bound)(operator + bound.version.rstrip(".*"))
            if not least.contains(present, prereleases=True):
                sys.exit(
                    f"pyproject.toml requires {text}, but {sys.executable} has {wanted.name} "
                    f"{present}: install a newer one, for example in a venv"
                )


def refuse_nameless(name: str) -> None:
    """An old setuptools passes over `[project]` and builds an empty package of this name."""
    if name == "UNKNOWN":
        sys.exit(
            "setuptools found no name for the package. It reads pyproject.toml's [project] only "
            f"from version 61 on: install a newer one for {sys.executable}, for example in a venv"
        )


def unpack(staging: Staging, wheel: Path, scripts: Path) -> None:
    import zipfile

    homes = {"data": staging.root, "headers": staging.root / "include", "scripts": scripts}
    copies: dict[str, list[tuple[Path, Path]]] = {}
    for written, origin in staging.origins.items():
        copies.setdefault(written.name, []).append((written, origin))
    with zipfile.ZipFile(wheel) as archive:
        for member in (it for it in archive.infolist() if not it.is_dir()):
            name, home = Path(member.filename), staging.root / LIBRARY
            if name.is_absolute() or os.pardir in name.parts:
                sys.exit(f"the build backend put {name} into the wheel, which leads out of it")
            file = home / name
            if name.parts[0].endswith(".data") and len(name.parts) > 2:
                file = homes.get(name.parts[1], home).joinpath(*name.parts[2:])
            contents = archive.read(member)
            if file.parent == scripts and contents.startswith(b"#!python"):
                write_script(file, contents.partition(b"\n")[2])
            else:
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(contents)
                if member.external_attr >> 16 & 0o100:
                    file.chmod(0o755)
            staging.origins.pop(file, None)
            if packed := origin_of(name, copies.get(name.name, [])):
                staging.origins[file] = packed


def origin_of(member: Path, copies: list[tuple[Path, Path]]) -> Path | None:
    """A backend packs a file from the same path in some folder. setuptools gathers copies in one
    called `wheel`. Any other takes a source, which is beyond doubt if no second one fits."""
    depth = len(member.parts)
    fits = {written: it for written, it in copies if written.parts[-depth:] == member.parts}
    gathered = [it for written, it in fits.items() if written.parts[-depth - 1] == "wheel"]
    origins = set(gathered[-1:] or fits.values())
    return origins.pop() if len(origins) == 1 else None


def write_entry_points(library: Path, scripts: Path) -> None:
    from importlib.metadata import PathDistribution

    for metadata in library.glob("*.dist-info"):
        for point in PathDistribution(metadata).entry_points:
            if point.group in ("console_scripts", "gui_scripts"):
                program = PROGRAM.format(name=point.name, value=point.value)
                write_script(scripts / os.path.basename(point.name), program.encode())


def write_script(path: Path, body: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"#!" + os.fsencode(sys.executable) + b"\n" + body)
    path.chmod(0o755)
