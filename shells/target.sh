# shellcheck shell=sh
# shellcheck disable=SC2154 # devros sets the `_devros_` variables above this text.
# The end of the script that the targets of `devros export cmake` run.

# The outer make's job count would become the whole budget, and its flags, such as -k or -s, would
# reach every package's make.
unset MAKEFLAGS MFLAGS GNUMAKEFLAGS MAKELEVEL MAKEOVERRIDES CMAKE_BUILD_PARALLEL_LEVEL

[ -x "$_devros_program" ] || _devros_program=devros
[ $# = 0 ] || set -- -- "${_devros_package-$1}"
exec "$_devros_program" -C "$_devros_root" build "$@"
