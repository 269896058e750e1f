# shellcheck shell=sh
# shellcheck disable=SC2154 # devros sets the `_devros_` variables above this text.
# The end of the script through which an editor builds.

# The outer make's job count would become the whole budget, and its flags, such as -k or -s, would
# reach every package's make.
unset MAKEFLAGS MFLAGS GNUMAKEFLAGS MAKELEVEL MAKEOVERRIDES CMAKE_BUILD_PARALLEL_LEVEL

[ $# = 0 ] || set -- -- "${_devros_package-$1}"
exec "$_devros_program" -C "$_devros_root" build "$@"
