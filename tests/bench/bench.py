"""One run of the benchmark: its folder, its options, and the environment that both tools get."""

import argparse
import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

TEST_TOOLS = Path(os.environ["DEVROS_TEST_TOOLS"])

Command = Sequence[str | Path]

# The tools' defaults differ, so both are told. Later arguments win.
SAME_BUILD = ["-DCMAKE_BUILD_TYPE=RelWithDebInfo", "-DBUILD_TESTING=OFF", "--no-warn-unused-cli"]


class BenchError(Exception):
    """A tool failed, or two results differ. Either way the timing means nothing."""


@dataclass(frozen=True)
class Bench:
    work: Path
    environment: dict[str, str]
    repeat: int
    seconds: float
    shells: list[str] | None
    cmake_args: list[str]
    underlay: Path | None
    programs: list[str]
    test_args: list[str]
    # colcon's cold builds in this run, by workspace. They take too long to repeat for each row.
    cold_seconds: dict[Path, list[float]] = field(default_factory=dict)

    @staticmethod
    def create(work: Path, devros: Path, given: argparse.Namespace) -> "Bench":
        work = work.resolve()
        marker = work / ".devros-bench"
        if work.exists() and any(work.iterdir()) and not marker.exists():
            raise BenchError(f"{work} holds other files; give --work a folder of its own")
        for folder in ("bin", "home", "outside"):
            (work / folder).mkdir(parents=True, exist_ok=True)
        marker.touch()
        # Copies, so that a rebuild of devros during the run changes nothing.
        peers = {"direnv": TEST_TOOLS / "conda/bin/direnv", "mise": TEST_TOOLS / "mise/bin/mise"}
        for name, program in {"devros": devros, **peers}.items():
            shutil.copy2(program, work / "bin" / name)
        environment = {
            "HOME": str(work / "home"),
            "LANG": "C.UTF-8",
            "MISE_OFFLINE": "1",
            "PATH": f"{TEST_TOOLS / 'oracle/bin'}:/usr/bin:/bin",
        }
        if given.setup:
            environment = variables_after(given.setup.resolve(), "bash", environment)
        environment["PATH"] = f"{work / 'bin'}:{environment['PATH']}"
        cmake_args = SAME_BUILD + given.cmake_arg
        underlay = given.underlay and given.underlay.resolve()
        options = given.repeat, given.seconds, given.shell, cmake_args, underlay, given.start
        return Bench(work, environment, *options, given.test_arg)

    def output(self, command: Command, folder: Path) -> str:
        return output(command, folder, self.environment)

    def on_underlay(self) -> dict[str, str]:
        """The environment for an untimed build."""
        if not self.underlay:
            return self.environment
        return variables_after(self.underlay / "setup.bash", "bash", self.environment)


def output(command: Command, folder: Path, environment: dict[str, str]) -> str:
    """What the command prints on stdout."""
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise failure(command, folder, done.stdout + done.stderr)
    return done.stdout


def failure(command: Command, folder: Path, said: str) -> BenchError:
    return BenchError(f"`{' '.join(map(str, command))}` failed in {folder}:\n{said[-3000:]}")


def variables_after(script: Path, shell: str, environment: dict[str, str]) -> dict[str, str]:
    command: Command = [shell, "-c", 'source "$0" >&2; env -0', script]
    return parse_variables(output(command, script.parent, environment))


def parse_variables(dump: str) -> dict[str, str]:
    """The output of `env -0`, less what shells and hooks keep for themselves."""
    pairs = (entry.partition("=") for entry in dump.split("\0") if entry)
    own = ("_", "DEVROS_", "DIRENV_", "MISE_", "OLDPWD", "PWD", "SHLVL")
    return {name: value for name, _, value in pairs if not name.startswith(own)}


def require_same(what: str, ours: set[str], theirs: set[str]) -> None:
    if not ours | theirs:
        raise BenchError(f"{what}: both are empty, so nothing was compared")
    if ours != theirs:
        lines = [f"  only in the first: {item[:300]}" for item in sorted(ours - theirs)[:10]]
        lines += [f"  only in the second: {item[:300]}" for item in sorted(theirs - ours)[:10]]
        raise BenchError("\n".join([f"{what} differ:", *lines]))


def assignments(variables: dict[str, str], root: Path) -> set[str]:
    """The variables in a form that does not depend on where the workspace is."""
    lines = (f"{name}={value}" for name, value in variables.items())
    return {it.replace(str(root), "ROOT").replace(str(root.resolve()), "ROOT") for it in lines}
