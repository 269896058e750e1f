# shellcheck shell=sh

# Replaces the entries $2 of the list named $1 by $3, unless a script has come between them.
_devros_replace() {
    eval "set -- \"\$@\" \":\${$1-}:\""
    case $4 in *:"$2":*) ;; *) return 0 ;; esac
    set -- "$1" "${4%%:"$2":*}:$3:${4#*:"$2":}"
    set -- "$1" "${2#:}"
    export "$1=${2%:}"
}
