# shellcheck shell=bash
# For the child that runs script hooks, after definitions.bash.

_devros_own_variables=$'\n'$(compgen -v)$'\n'

# Answers with the name and the description of every definition, each ended by a NUL.
function _devros_capture {
    local _devros_item _devros_name
    while IFS= read -r _devros_item; do
        case $_devros_item in
        *:_devros_*) continue ;;
        complete\ *) _devros_item=completion:${_devros_item##* } ;;
        variable:*)
            _devros_name=${_devros_item#*:}
            [[ $_devros_own_variables != *$'\n'"$_devros_name"$'\n'* ]] || continue
            [[ ${!_devros_name@a} != *x* ]] || continue
            ;;
        esac
        printf '%s\0' "$_devros_item"
        _devros_describe '\0' "$_devros_item"
    done <<<"$(
        compgen -P function: -A function
        compgen -P alias: -a
        complete -p
        compgen -P variable: -v
    )" >&9
}
