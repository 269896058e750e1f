# shellcheck shell=bash
# A definition is named KIND:NAME, and described by the code that would make it again. This is for
# the user's shell and for the child that runs script hooks alike.

# Under `set -a`, bash would export all that follows. The hook's last lines turn it on again.
_devros_options=$-
set +a

# Prints each description, empty if there is no such definition, and after it the escape $1.
# Succeeds if there was any.
function _devros_describe {
    local _devros_item _devros_none=1
    for _devros_item in "${@:2}"; do
        case $_devros_item in
        function:*) builtin declare -f -- "${_devros_item#*:}" ;;
        alias:*) builtin alias -- "${_devros_item#*:}" ;;
        completion:*) builtin complete -p -- "${_devros_item#*:}" ;;
        variable:*) _devros_describe_variable "${_devros_item#*:}" ;;
        esac 2>/dev/null && _devros_none=0
        builtin printf %b "$1"
    done
    return "$_devros_none"
}

# Without `-g`, the description would declare a variable of the function that evaluates it.
function _devros_describe_variable {
    local _devros_text
    _devros_text=$(builtin declare -p -- "$1") &&
        builtin printf 'declare -g%s\n' "${_devros_text#declare}"
}

# Evaluates descriptions. Their aliases are expanded already, and their patterns may be extended.
function _devros_evaluate {
    local _devros_aliases=-u _devros_patterns=-u
    builtin shopt -q expand_aliases && _devros_aliases=-s
    builtin shopt -q extglob && _devros_patterns=-s
    builtin shopt -u expand_aliases
    builtin shopt -s extglob
    builtin eval "$1" || :
    builtin shopt "$_devros_aliases" expand_aliases
    builtin shopt "$_devros_patterns" extglob
}
