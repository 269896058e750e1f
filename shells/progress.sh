# shellcheck shell=sh
# Prints a makefile's progress lines. The makefiles of a build folder source it.

# Does what `$1 -E cmake_echo_color` does with the other arguments. Where colours are wanted, it is
# left to CMake.
cmake_echo_color() {
    cmake=$1 folder='' steps=''
    shift
    if [ -t 1 ] || [ -n "${CLICOLOR_FORCE-}" ]; then
        exec "$cmake" -E cmake_echo_color "$@"
    fi
    while [ $# -gt 1 ]; do
        case $1 in
        --progress-dir=*) folder=${1#*=}/Progress ;;
        --progress-num=*) steps=${1#*=} ;;
        --*) ;;
        *) break ;;
        esac
        shift
    done
    print_percentage "$folder" "$steps"
    printf '%s\n' "$@"
}

# The folder $1 has the number of steps in count.txt, and a file for each one that has started.
# $2 lists those that start now.
print_percentage() {
    [ -f "$1/count.txt" ] || return 0
    read -r total <"$1/count.txt"
    IFS=,
    for step in $2; do
        true >"$1/$step"
    done
    set -- "$1"/*
    [ "${total:-0}" -eq 0 ] || printf '[%3d%%] ' $((($# - 1) * 100 / total))
}
