"""What the store costs. devros without one is the peer."""

import os
import shutil
import statistics
import uuid
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import builds
import generate
import restores
from bench import Bench, BenchError
from measure import Row, Side, in_turn, timed, under_time
from subject import Subject

SETTINGS = """
[build.types.instant]
install = ["cp", "-R", "files/.", "{{DEVROS_INSTALL_DIR}}"]
"""


def with_and_without(
    subject: Subject, root: Path, prepare: Callable[[], None]
) -> tuple[Side, Side, float]:
    """Also returns how many seconds the store adds."""
    ours, peer = Side("devros"), Side("--no-store")
    program, verb, *flags = subject.build_command("devros")

    def sample(side: Side, *more: str) -> None:
        prepare()
        timed(subject.bench, side, [program, verb, *more, *flags], root)

    in_turn(subject.bench, [partial(sample, peer, "--no-store"), partial(sample, ours)])
    return ours, peer, statistics.median(ours.seconds) - statistics.median(peer.seconds)


def cost(bench: Bench, subject: Subject) -> Iterator[Row]:
    """Two cold builds differ by more than the store adds. So the first row has only the phase
    after which a package is stored, and what the store adds there is set against a cold build."""
    root = restores.stored(subject)

    def have_all_install() -> None:
        shutil.rmtree(subject.folder / "store", ignore_errors=True)
        for entry in root.glob("install/*/share/colcon-core/packages/*"):
            entry.unlink()

    ours, peer, added = with_and_without(subject, root, have_all_install)
    cold = float((subject.folder / "cold-seconds").read_text())
    remark = f"{added:+.2f} s, or {added / cold:+.1%} of the cold build's {cold:.0f} s"
    yield Row("Installing and storing every package", subject.label, ours, peer, remark)

    for file in subject.edits:
        original = (subject.original / file).read_bytes()

        def edit(file: Path = file, original: bytes = original) -> None:
            (root / file).write_bytes(builds.edited(file, original, f"edit_{uuid.uuid4().hex}"))

        ours, peer, added = with_and_without(subject, root, edit)
        (root / file).write_bytes(original)
        remark = f"{added / statistics.median(peer.seconds):+.1%}"
        yield Row(f"Storing after editing {file.name}", subject.label, ours, peer, remark)


def one_package(bench: Bench, name: str) -> Path:
    root = bench.work / name
    shutil.rmtree(root, ignore_errors=True)
    files = {"package.xml": generate.manifest("one", "instant", []), "files/data": ""}
    generate.write(root / "src/one", files)
    generate.write(root, {"devros.toml": "store.path = 'store'\n" + SETTINGS})
    return root


def restore(bench: Bench, side: Side, root: Path) -> None:
    restores.remove_outputs(root)
    timed(bench, side, ["devros", "build"], root)
    if restores.outcome(root) != "1 of 1 restored":
        raise BenchError(f"the package in {root} was not restored")


def size(bench: Bench, _: Subject) -> Iterator[Row]:
    small, large = (one_package(bench, name) for name in ("store-of-1", "store-of-50000"))
    for root in (small, large):
        bench.output(["devros", "build"], root)
    [stub] = (large / "store").rglob("*.stub")
    # 500 packages with 100 keys each, the one that is sought among them.
    for place in range(1, 50_000):
        package = f"package_{place // 100}" if place >= 100 else "one"
        folder = large / "store/v2" / package / f"{place:064x}"
        folder.mkdir(parents=True)
        for file in stub.parent.iterdir():
            (folder / file.name).hardlink_to(file)
    ours, peer = Side("devros"), Side("with 1 entry")
    in_turn(bench, [partial(restore, bench, ours, large), partial(restore, bench, peer, small)])
    yield Row("Restoring from 50,000 entries", "one package", ours, peer)
    shutil.rmtree(large)

    root, peak = one_package(bench, "store-of-2-gb"), bench.work / "peak"
    with (root / "src/one/files/data").open("wb") as data:
        for _block in range(2000):
            data.write(os.urandom(1_000_000))
    for work, expected in (("Building and storing", "0 of 1"), ("Restoring", "1 of 1")):
        side = Side("devros")
        restores.remove_outputs(root)
        timed(bench, side, under_time(peak, ["devros", "build"]), root)
        side.peak_kib = int(peak.read_text())
        if not restores.outcome(root).startswith(expected):
            raise BenchError(f"{work} in {root} ended with {restores.outcome(root)}")
        yield Row(f"{work} a file of 2 GB", "one package", side)
    shutil.rmtree(root)
