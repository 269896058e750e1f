# shellcheck shell=bash disable=SC1090
# Every .bash script of a tree: its .sh twin, with the hooks that are written for bash.

_devros_shell=bash
. "${BASH_SOURCE[0]%.bash}.sh"
