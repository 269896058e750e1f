"""For a setup.py that works out colcon's folders from `--build-base`, and writes into them.

generate_parameter_library does: from WS/build/NAME/build it concludes WS/install/NAME. That is the
wrong tree under a profile, the wrong folder in a merged tree, and full of links to the sources in
a live one. There it is shown a stand-in for WS, and what it installs in that joins the package.
"""

from __future__ import annotations

import shutil
from pathlib import Path

from devros_staging import Staging, files_in


class StandIn:
    def __init__(self, staging: Staging) -> None:
        self.staging = staging
        self.root = staging.private / "layout"
        self.name = staging.build.name
        workspace = staging.build.parent.parent
        is_right = (workspace / "install" / self.name).resolve() == staging.prefix.resolve()
        self.build_base: Path | None = None
        if is_right and not staging.is_live:
            return
        self.build_base = self.root / "build" / self.name / "build"
        self.build_base.parent.mkdir(parents=True)
        (staging.build / "build").mkdir(exist_ok=True)
        self.build_base.symlink_to(staging.build / "build")
        (self.root / "src").symlink_to(workspace / "src")

    def hand_over(self) -> None:
        """What setuptools has installed wins, as it would have been written later."""
        if not self.build_base:
            return
        tree = self.root / "install"
        for file in files_in(tree):
            # With `merge_install=True` the package has no folder of its own.
            prefix = tree / self.name if tree / self.name in file.parents else tree
            self.staging.adopt(file, prefix)
        shutil.rmtree(self.root)
