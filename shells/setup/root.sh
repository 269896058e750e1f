# shellcheck shell=sh disable=SC2154
# The body of a tree's setup.sh and local_setup.sh. $_devros_local is set in the second.

if command -v devros >/dev/null 2>&1; then
    eval "$(exec devros env shell --shell "${_devros_shell:-sh}" --prefix "$_devros_prefix" \
        ${_devros_local:+--local})"
else
    # shellcheck disable=SC1091
    . "$_devros_prefix/_setup_without_devros.sh"
    if [ -n "$_devros_local" ]; then
        _devros_packages "$_devros_prefix" "${_devros_shell:-sh}"
    else
        _devros_chain "$_devros_prefix" "${_devros_shell:-sh}"
    fi
fi
unset _devros_prefix _devros_shell _devros_local
