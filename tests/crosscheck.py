"""Checks devros's watchers against strace.

Run it in a workspace: `crosscheck.py build FLAGS...` or `crosscheck.py test --no-build FLAGS...`.
It runs that command of the `devros` on PATH under `strace -f`. Then it asks `--explain` about each
path that strace saw a package's programs use. It fails for any that neither counts nor is ignored
by a named rule, and prints how many paths each rule has ignored.
"""

import codecs
import json
import os
import re
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

CALL = re.compile(r"(\d+) +(?:<\.\.\. (\w+) resumed>|(\w+)\()(.*)")
# A path, with the folder that it starts from if the call names one.
PATH = re.compile(r'(?:(?:AT_FDCWD|\d+)<((?:[^>\\]|\\.)*)>, )?"((?:[^"\\]|\\.)*)"')
FORKS = ("clone", "clone3", "fork", "vfork")
TWO_PATHS = ("link", "linkat", "rename", "renameat", "renameat2")
AT_ONCE = 2000
IGNORED = "does not count: "
UNUSED = f"{IGNORED}no program used it"


@dataclass
class Command:
    """A child of devros, with all its descendants."""

    # The thread of devros's that has started it.
    starter: str
    paths: set[str] = field(default_factory=set)
    folder: str | None = None
    is_watched: bool = False


@dataclass
class Process:
    folder: str
    command: Command | None


def unescaped(text: str) -> str:
    return os.fsdecode(codecs.escape_decode(text)[0]) if "\\" in text else text


def paths_of(call: str, rest: str, folder: str) -> list[str]:
    found = PATH.finditer(rest)
    wanted = [next(found, None) for _ in range(2 if call in TWO_PATHS or "symlink" in call else 1)]
    # What a new link holds is only text.
    matches = [it for it in wanted["symlink" in call :] if it and it[2]]
    return [os.path.join(unescaped(it[1] or folder), unescaped(it[2])) for it in matches]


class Reader:
    """Follows the processes of a log, whose first is devros."""

    def __init__(self) -> None:
        self.commands: list[Command] = []
        self.processes: dict[str, Process] = {}
        # A child may speak before its parent's call has returned.
        self.early: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self.unfinished: dict[str, str] = {}

    def read(self, lines: Iterable[str]) -> None:
        for line in lines:
            if not (match := CALL.match(line)):
                continue
            pid, resumed, call, rest = match.groups()
            if not self.processes:
                self.processes[pid] = Process(os.getcwd(), None)
            if rest.endswith("<unfinished ...>"):
                self.unfinished[pid] = rest
            else:
                start = self.unfinished.pop(pid, "") if resumed else ""
                self.take(pid, resumed or call, start + rest)

    def take(self, pid: str, call: str, rest: str) -> None:
        process = self.processes.get(pid)
        result = rest.rpartition(" = ")[2]
        if process is None:
            self.early[pid].append((call, rest))
        elif call in FORKS:
            self.fork(pid, result, is_thread="CLONE_THREAD" in rest)
        elif call in ("exit", "exit_group"):
            del self.processes[pid]
        elif call == "fchdir" and result == "0":
            process.folder = unescaped(rest.partition("<")[2].partition(">")[0])
        elif process.command and call == "connect":
            process.command.is_watched |= '@"devros-' in rest
        elif process.command and call != "getcwd":
            paths = paths_of(call, rest, process.folder)
            process.command.paths.update(paths)
            if call == "chdir" and result == "0":
                process.folder = os.path.realpath(paths[0])
                process.command.folder = process.command.folder or process.folder

    def fork(self, pid: str, child: str, is_thread: bool) -> None:
        parent = self.processes[pid]
        if is_thread:
            self.processes[child] = parent
        elif parent.command:
            self.processes[child] = Process(parent.folder, parent.command)
        else:
            self.commands.append(Command(pid))
            self.processes[child] = Process(parent.folder, self.commands[-1])
        for call, rest in self.early.pop(child, []):
            self.take(child, call, rest)


def traced(arguments: list[str]) -> list[Command]:
    reading, writing = os.pipe()
    calls = "trace=%file,%process,fchdir,connect"
    strace = ["strace", "-f", "-qq", "-y", "-s0", "-e", calls, "-o", f"/dev/fd/{writing}"]
    reader = Reader()
    with subprocess.Popen([*strace, "devros", *arguments], pass_fds=[writing]) as process:
        os.close(writing)
        with open(reading) as log:
            reader.read(log)
    if process.returncode:
        sys.exit("the command has failed")
    return [command for command in reader.commands if command.is_watched]


def as_devros_names(paths: set[str]) -> set[str]:
    """With `..` resolved, and without the missing folders in which the loader sought a library."""
    tried = {os.path.dirname(path) for path in paths if ".so" in os.path.basename(path)}
    names = set()
    for path in paths - {folder for folder in tried if not os.path.exists(folder)}:
        above, climb, rest = path.rpartition("/..")
        names.add(os.path.normpath(os.path.realpath(above + climb) + rest if climb else path))
    return names


def devros(*arguments: str) -> str:
    done = subprocess.run(["devros", *arguments], capture_output=True, check=True)
    return os.fsdecode(done.stdout)


def verdicts(package: str, whose: str, paths: list[str]) -> Iterator[tuple[str, str]]:
    for at in range(0, len(paths), AT_ONCE):
        names = [f"--explain={path}" for path in paths[at : at + AT_ONCE]]
        printed = devros("build", "--dry-run", "--packages-select", package, *names)
        pattern = rf"^{re.escape(whose)}: (.*?) ((?:counts|does not count).*)"
        yield from re.findall(pattern, printed, re.MULTILINE)


def with_links_followed(found: dict[str, str]) -> dict[str, str]:
    """`realpath` asks after each link and folder on the way to a file, and that file counts."""
    by_file = {os.path.realpath(path): it for path, it in found.items() if it != UNUSED}
    on_the_way = {}
    for path in found:
        if verdict := by_file.get(os.path.realpath(path)):
            on_the_way |= {path: verdict, os.path.dirname(path): verdict}
    return {path: on_the_way.get(path, it) if it == UNUSED else it for path, it in found.items()}


def main() -> None:
    commands = traced(sys.argv[1:])
    listed = json.loads(devros("list", "--format=json"))
    sources = {Path(it["path"]).resolve(): it["name"] for it in listed}
    used: dict[str, set[str]] = defaultdict(set)
    owner_by_thread: dict[str, str] = {}
    for command in reversed(commands):
        folder = Path(command.folder or ".")
        names = (
            it.name if it.parent == Path.cwd() / "build" else sources.get(it)
            for it in [folder, *folder.parents]
        )
        # Compilers are detected in a folder of no package, for the one that is configured next.
        owner = next(filter(None, names), None) or owner_by_thread[command.starter]
        owner_by_thread[command.starter] = owner
        used[owner] |= command.paths

    rules: Counter[str] = Counter()
    unseen = []
    for package, paths in used.items():
        whose = f"{package} (tests)" if sys.argv[1] == "test" else package
        found = dict(verdicts(package, whose, sorted(as_devros_names(paths))))
        if not found:
            unseen.append(f"{whose}: nothing is recorded")
        for path, verdict in with_links_followed(found).items():
            if verdict == UNUSED:
                unseen.append(f"{whose}: {path}")
            elif verdict.startswith(IGNORED):
                rules[verdict.removeprefix(IGNORED).partition(" (used by ")[0]] += 1
            else:
                rules["it counts"] += 1
    for rule, count in rules.most_common():
        print(f"{count:9} {rule}")
    if unseen or not used:
        sys.exit("\n".join(["no rule accounts for these:", *unseen]))


if __name__ == "__main__":
    main()
