"""The rows in which devros restores from its store what colcon has to build."""

import contextlib
import re
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import builds
import distance
from bench import Bench, BenchError, require_same
from measure import Row, Side, in_turn, timed
from subject import TOOLS, Subject

OUTPUTS = ("build", "install", "log", ".devros")
FIRST, SECOND = "stored", "stored-at-a-path/of-another-length"

NGINX = """
daemon off; master_process off; pid {folder}/pid; error_log {folder}/errors;
events {{}}
http {{
    access_log off; client_max_body_size 0; client_body_temp_path {folder}/body;
    fastcgi_temp_path {folder}; proxy_temp_path {folder}; scgi_temp_path {folder};
    uwsgi_temp_path {folder};
    server {{ listen 127.0.0.1:{port}; root {folder}; dav_methods PUT; create_full_put_path on; }}
}}
"""


def checkout(subject: Subject, name: str, store: str = "store", more: str = "") -> Path:
    """A portable copy of the workspace, with a store in the subject's folder."""
    (subject.folder / name).parent.mkdir(parents=True, exist_ok=True)
    root = subject.copy(name)
    settings = f"[store]\nportable = true\npath = '{subject.folder / store}'\n{more}"
    (root / "devros.toml").write_text(settings)
    return root


def stored(subject: Subject) -> Path:
    """The first checkout, built and in the store. The time of its cold build is kept beside it."""
    root, side = checkout(subject, FIRST), Side("devros")
    is_cold = not (root / "install").exists()
    timed(subject.bench, side, subject.build_command("devros"), root)
    if is_cold:
        (subject.folder / "cold-seconds").write_text(str(side.seconds[0]))
    return root


def remove_outputs(root: Path) -> None:
    for folder in OUTPUTS:
        shutil.rmtree(root / folder, ignore_errors=True)


def outcome(root: Path) -> str:
    """How the last build of all the packages came by them."""
    states = [(it / "restored").exists() for it in (root / ".devros/cache").iterdir()]
    return f"{sum(states)} of {len(states)} restored"


def branch(bench: Bench, subject: Subject) -> Iterator[Row]:
    for file in subject.branches:
        yield there_and_back(bench, subject, file)


def there_and_back(bench: Bench, subject: Subject, file: Path) -> Row:
    ours, peer = map(Side, TOOLS)
    roots = {"devros": stored(subject), "colcon": subject.built("colcon")}
    original = (subject.original / file).read_bytes()

    def sample(side: Side) -> None:
        root, command = roots[side.tool], subject.build_command(side.tool)
        (root / file).write_bytes(builds.edited(file, original, "other_branch"))
        bench.output(command, root)
        (root / file).write_bytes(original)
        timed(bench, side, command, root)

    subject.stamp().unlink(missing_ok=True)
    in_turn(bench, [partial(sample, side) for side in (ours, peer)])
    subject.note_built()
    installed = [it for name in (FIRST, "colcon") for it in subject.installed(name)]
    if any(it.exists() and b"other_branch" in it.read_bytes() for it in installed):
        raise BenchError(f"the other branch's {file.name} is still in an installed file")
    return Row(f"Back to a branch that differs in {file.name}", subject.label, ours, peer)


def from_nothing(bench: Bench, subject: Subject) -> Iterator[Row]:
    """colcon has the same work in these rows as in `cold`, so all share its samples."""
    first, peer = stored(subject), Side("colcon", bench.cold_seconds.get(subject.folder, []))

    def build_with_colcon() -> None:
        subject.stamp().unlink(missing_ok=True)
        remove_outputs(subject.copy("colcon"))
        builds.build(subject, peer)

    def row(work: str, name: str, emptied: Path | None = None) -> Row:
        root, ours = subject.copy(name), Side("devros")

        def sample() -> None:
            remove_outputs(root)
            if emptied:
                shutil.rmtree(emptied, ignore_errors=True)
            with unchanged(subject.folder / "store"):
                timed(bench, ours, subject.build_command("devros"), root)

        in_turn(bench, [sample])
        trees = (subject.names(it, subject.installed(it)) for it in (name, "colcon"))
        require_same("the files that were restored and those that colcon installed", *trees)
        return Row(work, subject.label, ours, peer, outcome(root))

    if not peer.seconds:
        in_turn(bench, [build_with_colcon])
    with set_aside(first):
        yield row("After deleting the outputs", FIRST)
    with served(bench, subject) as (port, remote), distance.far_from(port) as far:
        for how, way in (("", port), (" at 100 ms and 50 Mbit/s", far)):
            checkout(subject, SECOND, "empty-store", remote.replace(f":{port}/", f":{way}/"))
            yield row(f"Another checkout, from nginx{how}", SECOND, subject.folder / "empty-store")
    checkout(subject, SECOND)
    yield row("Another checkout", SECOND)


@contextlib.contextmanager
def set_aside(root: Path) -> Iterator[None]:
    """Keeps the objects, which the other rows need."""
    aside = root.with_name("aside")
    aside.mkdir()
    for folder in OUTPUTS:
        (root / folder).rename(aside / folder)
    try:
        yield
    finally:
        remove_outputs(root)
        for folder in OUTPUTS:
            (aside / folder).rename(root / folder)
        aside.rmdir()


@contextlib.contextmanager
def unchanged(store: Path) -> Iterator[None]:
    """What one sample has to build must not be there for the next to restore."""
    before = set(store.rglob("*.stub"))
    yield
    for stub in set(store.rglob("*.stub")) - before:
        stub.unlink()


@contextlib.contextmanager
def served(bench: Bench, subject: Subject) -> Iterator[tuple[int, str]]:
    """Pushes the first checkout to an nginx on this machine. Gives its port and the settings."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(dir=subject.folder) as name:
        folder = Path(name)
        (folder / "nginx.conf").write_text(NGINX.format(folder=folder, port=port))
        server = subprocess.Popen(["/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf"])
        try:
            while server.poll() is None and not (folder / "pid").exists():
                time.sleep(0.05)
            key = bench.output(["devros", "store", "keygen", "key"], folder).strip()
            if not re.fullmatch(r"[\w:]+", key):
                raise BenchError(f"this is no public key: {key}")
            remote = f"[store.remote]\nurl = 'http://127.0.0.1:{port}/a'\npublic_keys = ['{key}']\n"
            first = checkout(subject, FIRST, more=remote)
            bench.output(["devros", "store", "push", "--key", folder / "key"], first)
            checkout(subject, FIRST)
            yield port, remote
        finally:
            server.terminate()
            server.wait()
