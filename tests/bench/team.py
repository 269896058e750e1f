"""The hook with a team's settings, against direnv and mise doing the same."""

import contextlib
import json
import time
from collections.abc import Iterator
from pathlib import Path

from bench import Bench, BenchError, assignments, require_same
from measure import Row, Side
from prompts import Visitor, race
from shell import SHELLS, interactive, quoted
from subject import Subject

SECRETS = "MAPS_KEY=not-a-real-key\nFLEET_TOKEN=nor-is-this-one\n"
CLOSED_SCRIPT = 'if [ "$ROBOT" = rover1 ]; then\n  export LIDAR=front\nfi\n'

DEVROS = """
[workspace]
install_base = {install}
env_files = [".env"]
scripts = ["setup.sh"]
profile = "rover1,field"

[env]
ROS_DOMAIN_ID = {{ default = 42 }}
CYCLONEDDS_URI = {{ expand = "file:///etc/robots/${{ROBOT}}.xml" }}

[profile.rover1.env]
ROBOT = "rover1"
ROS_DOMAIN_ID = 11

[profile.field.env]
RCUTILS_COLORIZED_OUTPUT = 0
"""

DIRENV = """
source {setup}
export ROBOT=rover1 ROS_DOMAIN_ID=11 RCUTILS_COLORIZED_OUTPUT=0
export CYCLONEDDS_URI=file:///etc/robots/$ROBOT.xml
dotenv
source setup.sh
"""

MISE = """
[[env]]
_.source = {setup}
_.file = ".env"

[[env]]
ROBOT = "rover1"
ROS_DOMAIN_ID = 11
RCUTILS_COLORIZED_OUTPUT = 0
CYCLONEDDS_URI = "file:///etc/robots/{{{{env.ROBOT}}}}.xml"

[[env]]
_.source = "setup.sh"
"""


def folders(bench: Bench, subject: Subject) -> dict[str, Path]:
    """For each tool, an allowed folder that activates the same colcon-built tree."""
    install = subject.built_by_colcon() / "install"
    setup = install / "setup.bash"
    tools = {
        "devros": ("devros.toml", DEVROS.format(install=json.dumps(str(install))), "allow"),
        "direnv": (".envrc", DIRENV.format(setup=quoted(setup)), "allow"),
        "mise": ("mise.toml", MISE.format(setup=json.dumps(str(setup))), "trust"),
    }
    made = {}
    for tool, (file, text, verb) in tools.items():
        folder = made[tool] = subject.folder / f"team-{tool}"
        folder.mkdir(parents=True, exist_ok=True)
        for name, contents in ((file, text), (".env", SECRETS), ("setup.sh", CLOSED_SCRIPT)):
            (folder / name).write_text(contents)
        bench.output([tool, verb], folder)
    # The tools distrust a timestamp of this very second.
    time.sleep(1.1)
    return made


def team(bench: Bench, subject: Subject) -> Iterator[Row]:
    places = folders(bench, subject)
    for name in bench.shells or SHELLS:
        with contextlib.ExitStack() as stack:
            visitors = []
            for tool, folder in places.items():
                side = Side(tool)
                shell = stack.enter_context(interactive(bench, name, side))
                shell.install_hook(tool)
                visitors.append(Visitor(shell, side, folder))
            ours, *peers = visitors
            expected = assignments(ours.visit(), bench.work)
            for peer in peers:
                what = f"{subject.label}: the variables from devros and {peer.side.tool} in {name}"
                found = peer.visit()
                # When a script adds to PATH, mise adds its own folder too.
                found["PATH"] = found["PATH"].replace(f":{places['mise']}/:", ":")
                require_same(what, expected, assignments(found, bench.work))
            race(bench, tuple(visitors), "visit")

            ours.shell.run("arrive; prompt")
            before = ours.shell.faults_of_children()
            ours.shell.run("repeatedly 1000 prompt")
            if ours.shell.faults_of_children() != before:
                raise BenchError(f"an idle prompt started a process in {name}")
        for peer in peers:
            work = f"Enter and leave with a team's settings, {name}"
            yield Row(work, subject.label, ours.side, peer.side, "no process at an idle prompt")
