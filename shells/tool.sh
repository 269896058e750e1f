# shellcheck shell=sh
# shellcheck disable=SC2154,SC2016 # devros sets the `_devros_` variables above this text.
# The end of a script that stands in for a debugger or an interpreter, and runs the real one in the
# workspace's environment. The inner shell goes back to the folder that -C has left.

exec "$_devros_program" -C "$_devros_root" exec -- \
    sh -c 'cd "$0" && exec "$@"' "$PWD" "$_devros_tool" "$@"
