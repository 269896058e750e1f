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

# Sources the script $2 of the package that is installed in $1.
_devros_source() {
    set -- "$1" "$2" "$-"
    _devros_begin "$1"
    _devros_dot "$2"
    _devros_end "$3"
}

# Hooks are not written for `set -eu`, so those options are off until `_devros_end`.
_devros_begin() {
    set +eu
    export COLCON_CURRENT_PREFIX="$1" AMENT_CURRENT_PREFIX="$1"
    # shellcheck disable=SC2034
    AMENT_SHELL=${_devros_shell:-sh}
}

# $1 has the options from before.
_devros_end() {
    set +eu
    unset COLCON_CURRENT_PREFIX AMENT_CURRENT_PREFIX AMENT_SHELL
    case $1 in *u*) set -u ;; esac
    case $1 in *e*) set -e ;; esac
}

# The same two for a workspace's script, which runs in the root $1.
_devros_begin_there() {
    _devros_begin "$1"
    _devros_change_folder "$1"
}

# $2 and $3 are the former PWD and OLDPWD.
_devros_end_there() {
    _devros_change_folder "$2" || :
    OLDPWD=$3
    _devros_end "$1"
}

# Sources the script $2 between those, for a shell that has no `declare`.
_devros_source_there() {
    set -- "$-" "$PWD" "${OLDPWD-}" "$1" "$2"
    _devros_begin_there "$4" && _devros_dot "$5"
    _devros_end_there "$@"
}

# Without the user's own `cd`, or zsh's hooks for it.
_devros_change_folder() {
    # shellcheck disable=SC2164,SC3044 # Only zsh comes to `builtin`.
    case ${ZSH_VERSION-} in '') command cd "$1" ;; *) builtin cd -q "$1" ;; esac 2>/dev/null
}

# A function of its own, so that the script gets no arguments, and its `set --` leaves those above alone.
_devros_dot() {
    if [ -f "$1" ]; then
        _devros_script=$1
        shift
        # shellcheck disable=SC1090
        . "$_devros_script"
        unset _devros_script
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
