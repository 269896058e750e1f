# shellcheck shell=sh disable=SC2154
# Finds the folder that holds this script at the relative path $_devros_file, and leaves it in
# $_devros_prefix. That variable starts as the folder of the build, which is all that sh can know.

if [ -n "${COLCON_CURRENT_PREFIX-}" ]; then
    _devros_found=$COLCON_CURRENT_PREFIX
elif [ -n "${BASH_VERSION-}" ]; then
    eval '_devros_found=${BASH_SOURCE[0]}'
    case $_devros_found in /*) ;; *) _devros_found=./$_devros_found ;; esac
    _devros_found=$(builtin cd "${_devros_found%/*}/$_devros_up" && builtin pwd) || :
elif [ -n "${ZSH_VERSION-}" ]; then
    eval '_devros_found=${${${funcsourcetrace[@]:0:1}%:*}:a:h}/$_devros_up'
    eval '_devros_found=${_devros_found:a}'
else
    _devros_found=$_devros_prefix
fi
if [ -f "$_devros_found/$_devros_file" ]; then
    _devros_prefix=$_devros_found
elif [ ! -f "$_devros_prefix/$_devros_file" ]; then
    printf 'error: %s has moved\n  help: %s\n' "$_devros_prefix" \
        'set COLCON_CURRENT_PREFIX to its new place, or use bash or zsh' >&2
    unset _devros_found _devros_file _devros_up _devros_prefix _devros_shell
    return 1
fi
unset _devros_found _devros_file _devros_up COLCON_CURRENT_PREFIX
