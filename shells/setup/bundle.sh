# shellcheck shell=sh
# The bodies of a bundle's setup.sh and local_setup.sh. $1 is its root and $2 the shell.

_devros_setup() {
    unset _devros_prefix _devros_lacking
    _devros_check
    if [ -n "${_devros_lacking-}" ]; then
        unset _devros_lacking _devros_shell
        return 1
    fi
    _devros_first "$1"
    _devros_chain "$1" "$2"
    unset _devros_shell
}

_devros_local_setup() {
    unset _devros_unmet
    _devros_packages "$1" "$2"
    _devros_last "$1"
    unset _devros_prefix _devros_shell
}

# For a variable that is required and not set. env.sh then runs nothing.
_devros_lack() {
    printf 'error: %s\n' "$1" >&2
    _devros_unmet=1
}

_devros_require() {
    if [ ! -d "$1" ]; then
        printf 'error: the underlay %s is missing\n  help: %s\n' "$1" \
            'install it on this machine, at that path' >&2
        _devros_lacking=1
    fi
}
