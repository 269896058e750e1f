# The prompt hook for fish. `devros hook fish` puts `_devros_program` first.
# It works as hook.bash does, whose opening comment says how.

set -gx DEVROS_SHELL $fish_pid
set -g _devros_folder ''
set -g _devros_requests ''
# The comma makes the next step a first one, and keeps what an earlier hook knew of PATH.
set -g _devros_memory ",$_devros_memory"

# Until devros replaces `_devros_changed` with a test of the watched files.
function _devros_ask_again
    function _devros_changed
        return 0
    end
end
_devros_ask_again

# fish keeps `$status` around its event handlers.
function _devros_hook --on-event fish_prompt
    if test "$PWD" != "$_devros_folder"; or test -e "$_devros_requests"; or _devros_changed
        _devros_step
    end
end

# A command substitution is no subshell here. If it does not come back, the prompt catches up.
function _devros_moved --on-variable PWD
    # Even a change to the same path takes a step, since another folder may stand there by now.
    status is-command-substitution; or _devros_step
end

# devros sends this after a build, say, and fish takes it before the next command of the line.
function _devros_woken --on-signal URG
    _devros_hook
end

function _devros_step
    functions --erase _devros_set_again
    # These are copies of the calling function's own, and hide the shell's.
    for name in (set --local --export --names)
        set --erase --local $name
    end
    set -l program $_devros_program
    test -x $program; or set program (command -s devros); or return 0
    # A step that is interrupted, say in a script that hangs, must not start again at once.
    set -g _devros_folder $PWD
    function _devros_changed
        return 1
    end
    # The loader would search a workspace's hundreds of folders for each of devros's libraries.
    set -l libraries ''
    set -q LD_LIBRARY_PATH; and set libraries "=$LD_LIBRARY_PATH"
    LD_LIBRARY_PATH= $program hook-step fish $_devros_memory $libraries \
        "--before-venv=$_OLD_VIRTUAL_PATH" $argv | source
    # Before 3.6, `test` cannot compare files.
    test / -ef / 2>/dev/null; or _devros_ask_again
end

# Has argcomplete complete the commands in $argv.
function _devros_define
    set -g _devros_commands $argv
    set -g _devros_theirs
    for name in $argv
        set -a _devros_theirs (complete --command $name)
        complete --command $name --erase
        complete --command $name --no-files --arguments "(_devros_argcomplete $name)"
    end
end

# Gives back the user's own completions, and keeps those that they have added since.
function _devros_forget
    for name in $_devros_commands
        set -a _devros_theirs (complete --command $name | string match -v '*_devros_argcomplete*')
        complete --command $name --erase
    end
    for line in $_devros_theirs
        eval $line
    end
    set -g _devros_commands
    set -g _devros_theirs
end

# With these variables set, a program that uses argcomplete answers on descriptor 8 and exits.
function _devros_argcomplete --argument-names program
    set -lx _ARGCOMPLETE 1
    set -lx _ARGCOMPLETE_SHELL fish
    set -lx _ARGCOMPLETE_SUPPRESS_SPACE 1
    set -lx _ARGCOMPLETE_IFS \n
    set -lx _ARGCOMPLETE_DFS \t
    set -lx COMP_LINE (commandline --current-process --cut-at-cursor | string collect)
    set -lx COMP_POINT (string length -- "$COMP_LINE")
    command -q $program; and command $program 8>&1 9>/dev/null >/dev/null 2>&1
end

# Loads devros's own completions at the first Tab.
function _devros_load_completions
    complete --command devros --erase
    command -q devros; and devros completions fish | source
    complete --do-complete (commandline --current-process --cut-at-cursor | string collect)
end
complete --command devros | string length --quiet
or complete --command devros --no-files --arguments '(_devros_load_completions)'

# `fish -c COMMAND` and a script have no prompt, and no event marks the end of the start-up file. So
# they enter now, and again whenever the rest of that file sets a variable of the workspace's.
function _devros_start
    _devros_step $argv
    set -l names (string split --no-empty ' ' -- "$_devros_names")
    set -q names[1]; or return 0
    function _devros_set_again --on-variable=$names
        # fish makes this one after the start-up files.
        if set --query --global argv
            functions --erase _devros_set_again
        else
            _devros_start --of-startup=$argv[3]
        end
    end
end
if not status is-interactive
    or string split0 </proc/$fish_pid/cmdline | string match --quiet --regex '^(-[il]*c|--command)'
    _devros_start
end
