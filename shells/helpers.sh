# shellcheck shell=sh
# The list functions that script hooks expect, for sh, bash and zsh. Each takes the name of a
# variable and an entry. Only the name is ever evaluated.

# Adds the entry at the front, unless it is there.
_devros_prepend() {
    eval "case :\${$1-}: in *:\"\$2\":*) ;; *) export $1=\"\$2\${$1:+:\$$1}\" ;; esac"
}

# Adds the entry at the end, unless it is there.
_devros_append() {
    eval "case :\${$1-}: in *:\"\$2\":*) ;; *) export $1=\"\${$1:+\$$1:}\$2\" ;; esac"
}

# Puts the entry at the front, wherever it was. $3 holds the other entries.
_devros_raise() {
    eval "set -- \"\$1\" \"\$2\" \":\${$1-}\${$1:+:}\""
    while :; do
        case $3 in
        *:"$2":*) set -- "$1" "$2" "${3%%:"$2":*}:${3#*:"$2":}" ;;
        *) break ;;
        esac
    done
    export "$1=$2${3%:}"
}

# Sources the script $2 of the package that is installed in $1. Hooks are not written for
# `set -eu`, so those options are off meanwhile.
_devros_source() {
    set -- "$1" "$2" "$-"
    set +eu
    export COLCON_CURRENT_PREFIX="$1" AMENT_CURRENT_PREFIX="$1"
    # shellcheck disable=SC2034
    AMENT_SHELL=${_devros_shell:-sh}
    _devros_dot "$2"
    set +eu
    unset COLCON_CURRENT_PREFIX AMENT_CURRENT_PREFIX AMENT_SHELL
    case $3 in *u*) set -u ;; esac
    case $3 in *e*) set -e ;; esac
}

# The same with $1 as the current folder, and without the user's own `cd` or zsh's hooks for it.
_devros_source_there() {
    set -- "$1" "$2" "$PWD" "${OLDPWD-}"
    _devros_change_folder "$1" && _devros_source "$1" "$2"
    _devros_change_folder "$3" || :
    OLDPWD=$4
}

_devros_change_folder() {
    # shellcheck disable=SC2164,SC3044 # Only zsh comes to `builtin`.
    case ${ZSH_VERSION-} in '') command cd "$1" ;; *) builtin cd -q "$1" ;; esac 2>/dev/null
}

# A function of its own, so that a script's `set --` leaves the arguments above alone.
_devros_dot() {
    if [ -f "$1" ]; then
        # shellcheck disable=SC1090
        . "$1"
    else
        printf 'warning: %s is missing\n' "$1" >&2
    fi
}

ament_prepend_unique_value() { _devros_prepend "$1" "$2"; }
ament_append_unique_value() { _devros_append "$1" "$2"; }
ament_append_value() { eval "export $1=\"\${$1:+\$$1:}\$2\""; }
_colcon_prepend_unique_value() { _devros_raise "$1" "$2"; }

# Splits the variable $1 at IFS. Only zsh calls it.
ament_zsh_to_array() { eval "$1=(\${=$1})"; }
