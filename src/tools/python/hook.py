"""Tells which modules and variables this Python asks for. hook.c runs it, and supplies `tell`.

It is compiled in every Python of a build, before anything can be imported, so it is kept short.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    def tell(note: str) -> int: ...


def watch_imports() -> None:
    finder = sys.modules["_frozen_importlib_external"].PathFinder
    find = finder.find_spec.__func__

    def find_spec(cls: type, fullname: str, path: "Any" = None, target: "Any" = None) -> "Any":
        tell("i" + fullname.rpartition(".")[2])
        return find(cls, fullname, path, target)

    finder.find_spec = classmethod(find_spec)

    def find_distributions(*given: "Any", **named: "Any") -> "Any":
        for context in (*given, *named.values()) or [None]:
            tell("i=" + (getattr(context, "name", None) or ""))
        return discover(*given, **named)

    discover: Any = getattr(finder, "find_distributions", None)
    if discover:
        finder.find_distributions = staticmethod(find_distributions)

    # A signal may end the process before the library can name what an extension has loaded.
    loader = sys.modules["_frozen_importlib_external"].ExtensionFileLoader
    start = loader.exec_module

    def exec_module(self: "Any", module: "Any") -> None:
        start(self, module)
        tell("o")

    loader.exec_module = exec_module


def watch_variables() -> None:
    import os

    kind: Any = type(os.environ)
    get, names = kind.__getitem__, kind.__iter__
    # By name. A copy of the environment asks for each of these very objects, and means none.
    listed: dict[str, Any] = {}

    def get_item(self: "Any", key: "Any") -> "Any":
        if isinstance(key, (str, bytes)) and listed.pop(os.fsdecode(key), None) is not key:
            tell("v" + os.fsdecode(key))
        return get(self, key)

    def iterate(self: "Any") -> "Any":
        tell("e")
        for key in names(self):
            listed[os.fsdecode(key)] = key
            yield key

    kind.__getitem__, kind.__iter__ = get_item, iterate


watch_imports()
