"""A stand-in for a node. It uses no ROS library, so that it runs on any machine."""

import os

import greeting


def main() -> None:
    domain = os.environ.get("ROS_DOMAIN_ID", "0")
    print(f"[talker] {greeting.WORDS} (on domain {domain})")
