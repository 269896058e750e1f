"""The folder that stands in for the prefix, and where each of its files came from."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

PYTHON = f"python{sys.version_info[0]}.{sys.version_info[1]}"
# Also where the system's own packages are in lib64: one folder takes modules and extensions alike.
LIBRARY = f"lib/{PYTHON}/site-packages"


class Staging:
    def __init__(self, build: Path, prefix: Path, is_live: bool) -> None:
        self.source = Path.cwd()
        self.build = build
        self.private = build / ".devros"
        self.root = self.private / "staged"
        self.prefix = prefix
        self.is_live = is_live
        # The folder that holds the top-level modules and nothing else, if the package names one.
        self.module_folder: Path | None = None
        # For each written file, the one that it may be a copy of. Only their contents can tell.
        self.origins: dict[Path, Path] = {}
        # Those that were written straight into the prefix, if it is live.
        self.written_in_prefix: set[Path] = set()
        self._last_read: dict[str, Path] = {}
        self.root.mkdir(parents=True)
        self.started = self.root.stat().st_ctime_ns
        if is_live:
            sys.addaudithook(self._watch)

    def _watch(self, event: str, arguments: tuple[object, ...]) -> None:
        """However a file is copied, it is read just before its namesake is written."""
        if event != "open":
            return
        name, _, flags = arguments
        if not isinstance(name, (str, bytes, os.PathLike)) or not isinstance(flags, int):
            return
        path = Path(os.path.abspath(os.fsdecode(name)))
        if not flags & (os.O_WRONLY | os.O_RDWR):
            self._last_read[path.name] = path
            return
        if self.prefix in path.parents:
            self.written_in_prefix.add(path)
        if read := self._last_read.pop(path.name, None):
            self.origins[path] = self.origins.get(read, read)

    def adopt(self, file: Path, prefix: Path) -> None:
        """Stages a file that is under `prefix`, unless one is staged at its place."""
        staged = self.root / file.relative_to(prefix)
        if os.path.lexists(file) and not os.path.lexists(staged):
            staged.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, staged, follow_symlinks=False)

    def files(self) -> list[Path]:
        return files_in(self.root)

    def installed(self, staged: Path) -> Path:
        return self.prefix / staged.relative_to(self.root)


def files_in(top: Path) -> list[Path]:
    """A link counts as a file, wherever it leads."""
    paths = (Path(folder, name) for folder, *lists in os.walk(top) for it in lists for name in it)
    return sorted(path for path in paths if path.is_symlink() or not path.is_dir())
