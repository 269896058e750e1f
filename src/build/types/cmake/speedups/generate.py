"""Runs one of ROS's generators, which is the first argument, and spares it work that is done.

Each interface is parsed once for all generators, and a template is expanded again only for other
data. A result is remembered with the modules and files that went into it. Those are imported and
read again before it is used, so devros sees the same inputs as for the real work.
"""

from __future__ import annotations

import fcntl
import hashlib
import importlib
import json
import os
import pickle
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    # The names of the modules, a digest of their files, the digest of each file that was read,
    # and the result.
    Memory = tuple[tuple[str, ...], bytes, dict[str, bytes], bytes]

FOLDER = os.path.dirname(__file__)
# What happens without these shows in no module and no file.
HARMLESS = ("builtins.", "compile", "exec", "import", "marshal.", "object.", "os.listdir")
HARMLESS_TOO = ("os.mkdir", "sys._getframe", "code.", "function.")


def digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=20).digest()


def contents(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


class Observer:
    """Learns what pieces of work of one kind use."""

    active: Observer | None = None

    def __init__(self) -> None:
        # A module is imported by the first piece that needs it, and may serve the later ones too.
        self.modules = set(sys.modules)
        self.opened: set[str] = set()
        self.is_explained = True
        self.digests: dict[str, bytes] = {}
        self.codes: dict[tuple[str, ...], bytes] = {}

    def observe(self, work: Callable[[], bytes], output: str = "") -> tuple[bytes, Memory | None]:
        before = set(sys.modules)
        self.opened = {it for it in self.opened if it.endswith(".lark")}
        self.is_explained, Observer.active = True, self
        try:
            result = work()
        finally:
            Observer.active = None
        self.modules |= set(sys.modules) - before
        modules = tuple(sorted(it for it in self.modules if has_file(it)))
        read = (it for it in self.opened if it != output and not it.endswith((".py", ".pyc")))
        files = {it: self.digest_of(it) for it in read}
        return result, (modules, self.code(modules), files, result) if self.is_explained else None

    def holds(self, memory: Memory) -> bool:
        modules, code, files, _ = memory
        return self.code(modules) == code and all(self.digest_of(it) == files[it] for it in files)

    def digest_of(self, path: str) -> bytes:
        if path not in self.digests:
            self.digests[path] = digest(contents(path)) if os.path.isfile(path) else b""
        return self.digests[path]

    def code(self, modules: tuple[str, ...]) -> bytes:
        if modules not in self.codes:
            try:
                files = [importlib.import_module(it).__file__ or "" for it in modules]
                stamps = [(it.st_ino, it.st_ctime_ns) for it in map(os.stat, files)]
            except (AttributeError, ImportError, OSError):
                return os.urandom(20)
            self.modules.update(modules)
            seed = os.environ.get("PYTHONHASHSEED")
            self.codes[modules] = digest(repr((files, stamps, sys.version, seed)).encode())
        return self.codes[modules]


def has_file(module: str) -> bool:
    return module != "__main__" and bool(getattr(sys.modules.get(module), "__file__", None))


def audit(event: str, arguments: tuple[Any, ...]) -> None:
    observer = Observer.active
    if observer and event == "open":
        if not isinstance(arguments[0], int):
            observer.opened.add(os.fsdecode(arguments[0]))
    elif observer and not event.startswith(HARMLESS + HARMLESS_TOO):
        observer.is_explained = False


def watch_variables() -> None:
    kind: Any = type(os.environ)
    get = kind.__getitem__

    def get_item(self: Any, key: Any) -> Any:
        # empy asks for its own settings.
        if Observer.active and not os.fsdecode(key).startswith("EMPY_"):
            Observer.active.is_explained = False
        return get(self, key)

    kind.__getitem__ = get_item


def load(data: bytes) -> Any:
    """None if a killed run has left only a part of it."""
    return pickle.loads(data[20:]) if digest(data[20:]) == data[:20] else None


def dump(value: Any) -> bytes:
    data = pickle.dumps(value)
    return digest(data) + data


def share_parsing(interfaces: list[str]) -> None:
    parser = importlib.import_module("rosidl_parser.parser")
    definition = importlib.import_module("rosidl_parser.definition")
    parse, observer = parser.parse_idl_file, Observer()
    grammar = digest(parser.grammar.encode())
    parsed: dict[str, bytes] = {}

    def fetch(locator: Any, lock: int) -> None:
        path = str(locator.get_absolute_path())
        with open(os.path.join(FOLDER, digest(os.fsencode(path)).hex()), "a+b") as file:
            fcntl.flock(file, lock)
            file.seek(0)
            known, memory = load(file.read()) or (None, None)
            if known == grammar and memory and observer.holds(memory):
                parsed[path] = memory[-1]
                return
            parsed[path], memory = observer.observe(lambda: pickle.dumps(parse(locator).content))
            file.truncate(0)
            file.write(dump((grammar, memory)))

    def parse_idl_file(locator: Any, *more: Any, **named: Any) -> Any:
        if more or named:
            return parse(locator, *more, **named)
        # Generators that run at the same time each parse what the other has not begun.
        while interfaces:
            try:
                other = definition.IdlLocator(*interfaces.pop(0).rsplit(":", 1))
                fetch(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                pass
        path = str(locator.get_absolute_path())
        if path not in parsed:
            fetch(locator, fcntl.LOCK_EX)
        return definition.IdlFile(locator, pickle.loads(parsed[path]))

    setattr(parser, "parse_idl_file", parse_idl_file)  # noqa: B010


def remember_expansions(common: Any, old: dict[bytes, Memory], new: dict[bytes, Memory]) -> None:
    expand = common.expand_template
    observers: list[Observer] = []

    def expand_template(
        template_name: Any, data: Any, output_file: Any, minimum_timestamp: Any = None, **named: Any
    ) -> None:
        # By now the generator has imported its own modules.
        if not observers:
            observers.append(Observer())
        output, observer = os.fspath(output_file), observers[0]

        def key() -> bytes | None:
            try:
                return digest(pickle.dumps((template_name, data, output, named)))
            except (AttributeError, TypeError, pickle.PicklingError):
                return None

        def work() -> bytes:
            expand(template_name, data, output_file, minimum_timestamp, **named)
            return contents(output)

        before = key()
        memory = old.get(before) if before else None
        # The generator itself decides whether to touch a file that is there.
        if memory and observer.holds(memory) and not os.path.lexists(output):
            if not os.path.isdir(os.path.dirname(output)):
                os.makedirs(os.path.dirname(output), exist_ok=True)
            with open(output, "wb") as file:
                file.write(memory[-1])
        else:
            memory = observer.observe(work, output)[1]
        # A template that changes its data must run, for the sake of the next one.
        if before and memory and (memory is old.get(before) or key() == before):
            new[before] = memory

    common.expand_template = expand_template


def main() -> None:
    del sys.argv[0]
    script = sys.argv[0]
    sys.path[0] = os.path.dirname(os.path.realpath(script))
    memories = os.path.join(FOLDER, os.path.basename(script))
    new: dict[bytes, Memory] = {}
    sys.addaudithook(audit)
    watch_variables()
    share_parsing(json.loads(contents(sys.argv[2])).get("idl_tuples", []))
    if not script.endswith("type_description"):
        try:
            common = importlib.import_module("rosidl_pycommon")
        except ImportError:
            common = importlib.import_module("rosidl_cmake")
        old = load(contents(memories)) if os.path.exists(memories) else None
        remember_expansions(common, old or {}, new)
    try:
        code = compile(contents(script), script, "exec")
        exec(code, {"__name__": "__main__", "__file__": script})  # noqa: S102
    finally:
        with open(memories, "wb") as file:
            file.write(dump(new))


main()
