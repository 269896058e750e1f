"""Lists the files that this interpreter imports, reads or searches, for devros's build cache.

It is loaded as `sitecustomize`, by every Python of a build, so it imports nothing slow.
"""

import atexit
import os
import sys

_read: "set[str]" = set()
_written: "set[str]" = set()
_listed: "set[str]" = set()


def _watch(event: str, arguments: "tuple[object, ...]") -> None:
    if event == "open":
        path, _, flags = arguments
        if isinstance(path, (str, bytes, os.PathLike)) and isinstance(flags, int):
            opened = _written if flags & (os.O_WRONLY | os.O_RDWR) else _read
            opened.add(os.path.abspath(os.fsdecode(path)))
    elif event in ("glob.glob", "os.walk") and isinstance(arguments[0], str):
        searched = arguments[0].partition("*")
        _listed.add(os.path.abspath(os.path.dirname(searched[0]) if searched[1] else searched[0]))


def _matters(path: str) -> bool:
    standard = os.path.dirname(os.__file__) + os.sep
    if path.startswith(standard) and "-packages" not in path:
        return False
    # Whoever looks for a plugin reads the metadata of every distribution on the path.
    return not any(part in path for part in ("__pycache__", ".egg-info", ".dist-info"))


def _report() -> None:
    # Going round `getattr` keeps lazy modules from loading.
    modules = [module for module in list(sys.modules.values()) if isinstance(module, type(sys))]
    files = (object.__getattribute__(module, "__dict__").get("__file__") for module in modules)
    imported = {os.path.abspath(file) for file in files if isinstance(file, str)}
    paths = [*filter(os.path.isfile, (_read | imported | {sys.executable}) - _written), *_listed]
    listing = b"".join(os.fsencode(path) + b"\0" for path in paths if _matters(path))
    with open(os.environ["DEVROS_TRACE"], "ab", buffering=0) as trace:
        trace.write(listing)


def _load_the_real_sitecustomize() -> None:
    folder = os.path.dirname(__file__)
    sys.path[:] = [entry for entry in sys.path if entry != folder]
    this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        pass
    finally:
        sys.modules.setdefault(__name__, this)


if "DEVROS_TRACE" in os.environ and hasattr(sys, "addaudithook"):
    sys.addaudithook(_watch)
    atexit.register(_report)
_load_the_real_sitecustomize()
