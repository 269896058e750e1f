# shellcheck shell=sh

# Sources the script $3 of the folder $2, in its version for the shell $1.
_devros_enter() {
    _devros_shell=$1
    if [ -f "$2/$3.$1" ]; then
        _devros_source "$2" "$2/$3.$1"
    else
        _devros_source "$2" "$2/$3.sh"
    fi
}
