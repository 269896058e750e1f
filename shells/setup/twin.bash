# shellcheck shell=bash disable=SC1090
# Every .bash script of a tree: its .sh twin, with the hooks that are written for bash.

if [ -z "${BASH_VERSION-}" ]; then
    echo 'error: this script is for bash' >&2
    echo '  help: source the .zsh or .sh one beside it' >&2
    return 1
fi
_devros_shell=bash
. "${BASH_SOURCE[0]%.bash}.sh"
