"""The workspace under measurement. Its original is only read: each tool builds a copy."""

import hashlib
import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import generate
from bench import Bench, Command, assignments, output, require_same, variables_after

TOOLS = ("devros", "colcon")

# What each tool writes in its own way: setup scripts, hooks, bytecode and setuptools' notes.
OWN_FILES = re.compile(
    r"^[^/]*$|/share/[^/]+/(hook/|(package|local_setup)\.(sh|bash|zsh|fish|ps1)$)"
    r"|/__pycache__/|\.egg-info/"
)


@dataclass(frozen=True)
class Subject:
    bench: Bench
    label: str
    original: Path
    folder: Path
    edits: list[Path]
    branches: list[Path]

    @staticmethod
    def generated(bench: Bench, size: int) -> "Subject":
        folder, label = bench.work / f"generated-{size}", f"generated, {size}"
        if bench.underlay:
            folder = folder.with_name(f"{folder.name}-on-{digest(bench.underlay)}")
            label += f", on {bench.underlay.name}"
        generate.workspace(folder / "original", size)
        edits = [generate.leaf_source(size)]
        return Subject(bench, label, folder / "original", folder, edits, edits)

    @staticmethod
    def given(bench: Bench, root: Path, edits: list[Path], branches: list[Path]) -> "Subject":
        root = root.resolve()
        return Subject(
            bench, root.name, root, bench.work / f"given-{digest(root)}", edits, branches
        )

    def copy(self, tool: str) -> Path:
        """The root in which `tool` works."""
        root = self.folder / tool
        if not root.exists():
            partial = self.folder / "partial"
            shutil.rmtree(partial, ignore_errors=True)
            # Links are followed, so that no edit and no build can reach the original through one.
            shutil.copytree(self.original / "src", partial / "src", ignore=not_copied)
            for name in ("colcon.meta", "colcon_defaults.yaml"):
                if (self.original / name).is_file():
                    shutil.copy2(self.original / name, partial)
            # Nothing above the copy may be taken for its root.
            (partial / "devros.toml").touch()
            partial.rename(root)
        return root

    def build_command(self, tool: str, *flags: str) -> Command:
        bases = ["--base-paths", "src", "--build-base", "build", "--install-base", "install"]
        return [tool, "build", *flags, *bases, "--cmake-args", *self.bench.cmake_args]

    def package_with(self, file: Path) -> Path:
        """Its folder is taken to have its name."""
        return next(it for it in file.parents if (self.original / it / "package.xml").exists())

    def stamp(self) -> Path:
        """Holds colcon's command while its copy is up to date, since asking colcon takes long."""
        return self.folder / "colcon-is-fresh"

    def note_built(self) -> None:
        self.stamp().write_text(repr(self.build_command("colcon")))

    def built(self, tool: str) -> Path:
        """The root in which `tool` works, with its build up to date."""
        root, command = self.copy(tool), self.build_command(tool)
        if tool == "colcon" and self.stamp().exists() and self.stamp().read_text() == repr(command):
            return root
        if not (root / "install").exists():
            print(f"Building {self.label} with {tool}, untimed", file=sys.stderr)
        output(command, root, self.bench.on_underlay())
        if tool == "colcon":
            self.note_built()
        return root

    def built_by_colcon(self) -> Path:
        """A root to activate and no more, which the original can be if colcon has built it."""
        is_built = (self.original / "install/_local_setup_util_sh.py").exists()
        return self.original if is_built else self.built("colcon")

    def installed(self, tool: str) -> list[Path]:
        return [path for path in (self.copy(tool) / "install").rglob("*") if not path.is_dir()]

    def names(self, tool: str, files: list[Path]) -> set[str]:
        names = (str(path.relative_to(self.copy(tool) / "install")) for path in files)
        return {name for name in names if not OWN_FILES.search(name)}

    def require_same_trees(self) -> None:
        require_same(
            f"{self.label}: the files that devros and colcon installed",
            *(self.names(tool, self.installed(tool)) for tool in TOOLS),
        )
        self.require_same_variables("bash")

    def require_same_variables(self, shell: str) -> None:
        def activated(root: Path) -> set[str]:
            script = root / f"install/setup.{shell}"
            return assignments(variables_after(script, shell, self.bench.environment), root)

        require_same(
            f"{self.label}: the variables from devros's and colcon's setup.{shell}",
            *(activated(self.copy(tool)) for tool in TOOLS),
        )


def digest(path: Path) -> str:
    return hashlib.sha256(os.fsencode(path)).hexdigest()[:8]


def not_copied(folder: str, names: list[str]) -> list[str]:
    """Histories, and links that lead nowhere or back up."""
    here = Path(folder).resolve()

    def leads_nowhere(path: Path) -> bool:
        return path.is_symlink() and (not path.exists() or here.is_relative_to(path.resolve()))

    return [name for name in names if name == ".git" or leads_nowhere(here / name)]
