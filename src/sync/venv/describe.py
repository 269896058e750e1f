"""Describes this interpreter and the distributions that it sees, in one line of JSON."""

import sys

# The current folder is the user's, and may hold a module with any name.
sys.path = [entry for entry in sys.path if entry]


def main() -> None:
    import importlib.metadata
    import importlib.util
    import json
    import os
    import sysconfig

    site = sysconfig.get_path("purelib")
    is_venv = sys.prefix != sys.base_prefix
    distributions = []
    for found in importlib.metadata.distributions():
        metadata = found.metadata
        if not metadata or "Name" not in metadata or "Version" not in metadata:
            continue
        place = os.path.realpath(str(found.locate_file("")))
        distributions.append(
            {
                "name": metadata["Name"],
                "version": metadata["Version"],
                "is_in_venv": is_venv and place == os.path.realpath(site),
                "is_direct": found.read_text("direct_url.json") is not None,
                "requires": found.requires or [],
            }
        )
    facts = {
        "path": sys.executable,
        "real": os.path.realpath(sys.executable),
        "version": f"{sys.version_info.major}.{sys.version_info.minor}",
        "is_venv": is_venv,
        "site": site,
        "has_pip": importlib.util.find_spec("pip") is not None,
        "has_ensurepip": importlib.util.find_spec("ensurepip") is not None,
        "distributions": distributions,
    }
    print(json.dumps(facts))


main()
