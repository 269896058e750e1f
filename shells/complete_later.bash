# shellcheck shell=bash disable=SC1090,SC2317
# A completion script starts Python, so it is sourced at the first Tab and not before.

# Registers the command $1 as the script $2 would. That script replaces the function here.
function _devros_complete_later {
    builtin complete -o nospace -o default -o bashdefault -F _python_argcomplete -- "$1"
    builtin declare -F _python_argcomplete >/dev/null && return
    _devros_later=$2
    function _python_argcomplete {
        unset -f _python_argcomplete
        . "$_devros_later"
        # Without argcomplete, the shell's own completion applies.
        builtin declare -F _python_argcomplete >/dev/null || function _python_argcomplete { :; }
        _python_argcomplete "$@"
    }
}
