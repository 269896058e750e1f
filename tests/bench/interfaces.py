"""The rows for one message package, which both tools build alone in their built workspaces."""

import contextlib
import shutil
import uuid
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import generate
from bench import Bench, BenchError, require_same
from measure import Row, Side, in_turn, timed
from subject import TOOLS, Subject

MANY = "many_msgs"

LISTS = """cmake_minimum_required(VERSION 3.16)
project({name})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
rosidl_generate_interfaces({name} {files})
ament_package()
"""


def many_messages(count: int) -> dict[str, str]:
    """Every fourth has the one before it as a field."""
    files = {}
    for place in range(count):
        nested = f"Item{place - 1} part\n" if place % 4 == 3 else ""
        fields = f"int32 id\nstring name\nfloat64[{place + 1}] values\nuint8[] data\n{nested}"
        files[f"msg/Item{place}.msg"] = fields
    manifest = generate.manifest(MANY, "ament_cmake", ["rosidl_default_generators"])
    group = "<member_of_group>rosidl_interface_packages</member_of_group><export>"
    lists = LISTS.format(name=MANY, files=" ".join(files))
    return {**files, "package.xml": manifest.replace("<export>", group), "CMakeLists.txt": lists}


def remove_package(root: Path, name: str) -> None:
    for folder in ("build", "install", ".devros/cache"):
        shutil.rmtree(root / folder / name, ignore_errors=True)


def series(bench: Bench, subject: Subject, name: str, file: Path) -> Iterator[Row]:
    def build(side: Side) -> None:
        command = subject.build_command(side.tool, "--packages-select", name)
        timed(bench, side, command, subject.copy(side.tool))

    def from_nothing(side: Side) -> None:
        root = subject.copy(side.tool)
        remove_package(root, name)
        shutil.rmtree(root / ".devros/headers", ignore_errors=True)
        bench.output(["devros", "store", "gc", "--all"], bench.work)
        build(side)

    def with_line(line: str, side: Side) -> None:
        path = subject.copy(side.tool) / file
        path.write_text(line.format(path.read_text(), uuid.uuid4().hex))
        build(side)

    def installed(tool: str) -> set[str]:
        return {it for it in subject.names(tool, subject.installed(tool)) if it.startswith(name)}

    works: list[tuple[str, Callable[[Side], None]]] = [
        ("from nothing", from_nothing),
        ("after a comment is added at the end", partial(with_line, "{0}\n# {1}\n")),
        ("after a comment is added at the top", partial(with_line, "# {1}\n{0}")),
        ("after a field is added", partial(with_line, "{0}int32 field_{1}\n")),
    ]
    for work, sample in works:
        ours, peer = map(Side, TOOLS)
        in_turn(bench, [partial(sample, side) for side in (ours, peer)])
        yield Row(f"{name} {work}", subject.label, ours, peer)
        require_same(f"the files of {name}", *map(installed, TOOLS))


@contextlib.contextmanager
def undone(subject: Subject, file: Path) -> Iterator[None]:
    for tool in TOOLS:
        subject.built(tool)
    subject.stamp().unlink(missing_ok=True)
    try:
        yield
    finally:
        for tool in TOOLS:
            shutil.copyfile(subject.original / file, subject.copy(tool) / file)


def given(bench: Bench, subject: Subject) -> Iterator[Row]:
    files = [it for it in subject.edits if it.suffix == ".msg"]
    if not files:
        raise BenchError("`interfaces` needs --edit with a .msg file")
    for file in files:
        with undone(subject, file):
            yield from series(bench, subject, subject.package_with(file).name, file)


def many(bench: Bench, subject: Subject) -> Iterator[Row]:
    roots = [subject.copy(tool) for tool in TOOLS]
    try:
        for root in roots:
            generate.write(root / "src" / MANY, many_messages(200))
        yield from series(bench, subject, MANY, Path("src", MANY, "msg/Item100.msg"))
    finally:
        for root in roots:
            shutil.rmtree(root / "src" / MANY, ignore_errors=True)
            remove_package(root, MANY)
