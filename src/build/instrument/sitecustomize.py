# Written by devros, for a tree that is built with a sanitizer.
"""Starts this Python again with the sanitizer's runtime loaded first, as its extensions need.

LD_PRELOAD in the shell would reach every program, and bash does not survive ThreadSanitizer.
"""

import os
import sys

# devros fills this in.
PRELOAD = ""

# Each variable that the second start needs has its earlier value under this prefix meanwhile.
EARLIER = "DEVROS_EARLIER_"
ADDR_NO_RANDOMIZE = 0x0040000


def is_interpreter() -> bool:
    """A program that embeds Python, such as gdb, has done too much by now to start again."""
    try:
        return os.path.samefile("/proc/self/exe", sys.executable)
    except OSError:
        return False


def fix_addresses() -> None:
    """Older runtimes crash on the wider randomisation of newer kernels. Children inherit this."""
    try:
        import ctypes
    except ImportError:
        return
    personality = ctypes.CDLL(None).personality
    personality(personality(0xFFFFFFFF) | ADDR_NO_RANDOMIZE)


def start_again() -> None:
    environment = dict(os.environ)
    # Python frees little at its exit, so each leak report would be its own.
    for name, first in ("LD_PRELOAD", PRELOAD), ("ASAN_OPTIONS", "detect_leaks=0"):
        earlier = environment[EARLIER + name] = environment.get(name, "")
        environment[name] = first + ":" + earlier if earlier else first
    with open("/proc/self/cmdline", "rb") as file:
        arguments = file.read().split(b"\0")[:-1]
    fix_addresses()
    os.execve(sys.executable, arguments, environment)


def restore_variables() -> None:
    for key in [key for key in os.environ if key.startswith(EARLIER)]:
        name, earlier = key[len(EARLIER) :], os.environ.pop(key)
        if earlier:
            os.environ[name] = earlier
        else:
            os.environ.pop(name, None)


def run_the_hidden_namesake() -> None:
    from importlib.machinery import PathFinder
    from importlib.util import module_from_spec

    def holds_this(folder: str) -> bool:
        return os.path.realpath(os.path.join(folder, "sitecustomize.py")) == this

    this = os.path.realpath(__file__)
    spec = PathFinder.find_spec(__name__, [folder for folder in sys.path if not holds_this(folder)])
    if spec and spec.loader:
        spec.loader.exec_module(module_from_spec(spec))


if EARLIER + "LD_PRELOAD" in os.environ:
    restore_variables()
elif PRELOAD and is_interpreter():
    start_again()
run_the_hidden_namesake()
