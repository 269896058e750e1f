"""Sums up coverage.py's counts by source file, as Cobertura XML for gcovr.

usage: python_lines.py REQUEST OUTPUT COUNTS...

Tests often run the installed copy of a file, which is known here by its text.
"""

from __future__ import annotations

import json
import os
import sys
from collections import defaultdict
from pathlib import Path

import coverage  # type: ignore[import-not-found, unused-ignore]


def text_of(file: str) -> bytes:
    """Without the name of the interpreter, which installing rewrites."""
    text = Path(file).read_bytes()
    return text.partition(b"\n")[2] if text.startswith(b"#!") else text


class Sources:
    def __init__(self, files: list[str], outputs: list[str]) -> None:
        self.files = set(files)
        self.outputs = tuple(os.path.join(folder, "") for folder in outputs)
        self.by_text: dict[bytes, list[str]] = defaultdict(list)
        for file in files:
            self.by_text[text_of(file)].append(file)

    def original(self, file: str) -> str | None:
        """Of several with the same text, the one whose path ends most alike."""
        if file in self.files:
            return file
        if not (file.startswith(self.outputs) and os.path.isfile(file)):
            return None
        return max(
            self.by_text[text_of(file)],
            key=lambda source: len(os.path.commonprefix([source[::-1], file[::-1]])),
            default=None,
        )


def main(request_file: str, output: str, *counts: str) -> None:
    request = json.loads(Path(request_file).read_text(encoding="utf-8"))
    lines: dict[str, set[int]] = defaultdict(set)
    for path in counts:
        data = coverage.CoverageData(path)
        try:
            data.read()
            for file in data.measured_files():
                lines[file].update(data.lines(file) or [])
        except coverage.CoverageException as error:
            # Its process was killed as it wrote.
            print(error, file=sys.stderr)

    sources = Sources(request["sources"], request["outputs"])
    total = coverage.Coverage(data_file=None, config_file=False)
    for file, numbers in lines.items():
        if original := sources.original(file):
            total.get_data().add_lines({original: numbers})
    total.xml_report(request["sources"], outfile=output, ignore_errors=True, skip_empty=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
