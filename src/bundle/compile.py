"""Compiles the modules under the current folder whose paths arrive on stdin, each ended by a NUL.

The bytecode is checked by hash and has a relative file name, which Python corrects as it imports.
"""

import os
import py_compile
import sys

# marshal's output depends on what the process has seen, so no module sees another.
for module in sys.stdin.buffer.read().split(b"\0")[:-1]:
    if os.fork() == 0:
        mode = py_compile.PycInvalidationMode.CHECKED_HASH
        py_compile.compile(os.fsdecode(module), invalidation_mode=mode)
        os._exit(0)
    os.wait()
