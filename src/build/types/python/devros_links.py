"""Making a staged package live, so that it follows its sources with no build.

Each copy of a source file becomes a link to it. A new file needs a link to its whole folder, but
an install could write through such a link, and in a merged tree packages share folders. So those
links are in the build folder, in a tree that comes first on PYTHONPATH.
"""

from __future__ import annotations

import filecmp
from pathlib import Path

from devros_staging import LIBRARY, PYTHON, Staging, files_in

GUARD = b"\nif __name__ == '__main__':\n"
# Bytecode would land in the sources.
NO_BYTECODE = b"    sys.dont_write_bytecode = True\n"
OPEN_PACKAGE = """\
# This package has generated files. devros adds its source folder, for modules that are new.
__path__.append({folder!r})
with open({file!r}, 'rb') as __source__:
    exec(compile(__source__.read(), __source__.name, 'exec'))
del __source__
"""


def make_live(staging: Staging, name: str) -> None:
    linked: dict[Path, Path] = {}
    for file in staging.files():
        if file.is_symlink():
            continue
        origin = staging.origins.get(file)
        if origin and is_source(staging, origin):
            if can_stand_for(origin, file):
                file.unlink()
                file.symlink_to(origin)
                linked[file] = origin
            elif is_executable(file):
                run_from_source(file, origin)
        elif is_executable(file):
            keep_from_writing_bytecode(file)
    library = staging.root / LIBRARY
    if any(staging.module_folder or it.is_dir() for it in modules_in(library)):
        (staging.private / "staged-live").mkdir()
        mirror(staging, linked, library, staging.private / "staged-live/modules")
        (staging.root / f"lib/{PYTHON}/{name}.live").symlink_to(staging.private / "live")


def is_source(staging: Staging, file: Path) -> bool:
    """Outside the package, a file that was made along the way may be a temporary one."""
    if not file.is_file() or staging.build in file.parents:
        return False
    return staging.source in file.parents or file.stat().st_ctime_ns < staging.started


def is_executable(file: Path) -> bool:
    return bool(file.stat().st_mode & 0o100)


def can_stand_for(origin: Path, copy: Path) -> bool:
    runs_too = is_executable(origin) or not is_executable(copy)
    return runs_too and filecmp.cmp(origin, copy, shallow=False)


def run_from_source(copy: Path, script: Path) -> None:
    """For a script whose first line setuptools rewrote, which a link could not stand for."""
    first, _, body = copy.read_bytes().partition(b"\n")
    if b"python" in first and body == script.read_bytes().partition(b"\n")[2]:
        call = f"    runpy.run_path({str(script)!r}, run_name='__main__')\n".encode()
        copy.write_bytes(first + b"\nimport runpy\nimport sys\n" + GUARD + NO_BYTECODE + call)


def keep_from_writing_bytecode(program: Path) -> None:
    """Changes only the short programs that are generated for entry points."""
    text = program.read_bytes() if program.stat().st_size < 4096 else b""
    if b"\nimport sys\n" in text and b"importlib.metadata" in text and GUARD in text:
        program.write_bytes(text.replace(GUARD, GUARD + NO_BYTECODE))


def modules_in(folder: Path) -> list[Path]:
    aside = (".egg-info", ".dist-info", ".pth", "__pycache__")
    return sorted(it for it in folder.glob("*") if not it.name.endswith(aside))


def source_folder(linked: dict[Path, Path], staged: Path) -> Path | None:
    entries = sorted(modules_in(staged), key=lambda it: (it.name != "__init__.py", it.is_dir()))
    for entry in entries:
        if entry in linked:
            return linked[entry].parent
        inner = source_folder(linked, entry) if entry.is_dir() and not entry.is_symlink() else None
        # With an `__init__.py` that setup.py leaves out, a namespace package would cease to be one.
        if inner and inner.name == entry.name:
            is_alike = (inner.parent / "__init__.py").exists() == (staged / "__init__.py").exists()
            return inner.parent if is_alike else None
    return None


def mirror(staging: Staging, linked: dict[Path, Path], staged: Path, live: Path) -> None:
    """Makes `live` a link to the source folder, or, if that lacks something, a folder of links."""
    is_top = staged == staging.root / LIBRARY
    source = staging.module_folder if is_top else source_folder(linked, staged)
    entries = {entry.name: entry for entry in modules_in(staged)}
    files = [file for entry in entries.values() for file in files_in(entry) or [entry]]
    # Metadata that some other tool left in the sources would hide this build's.
    if (
        source
        and not (is_top and any(source.glob("*.egg-info")))
        and all(linked.get(file) == source / file.relative_to(staged) for file in files)
    ):
        live.symlink_to(source)
        return
    live.mkdir()
    for entry in modules_in(source) if source else []:
        if entry.name not in entries:
            (live / entry.name).symlink_to(entry)
    for name, entry in entries.items():
        target = linked.get(entry, staging.installed(entry))
        if entry.is_dir() and not entry.is_symlink():
            mirror(staging, linked, entry, live / name)
        elif name == "__init__.py" and source and not is_top:
            text = OPEN_PACKAGE.format(folder=str(source), file=str(target))
            (live / name).write_bytes(text.encode())
        else:
            (live / name).symlink_to(target)
