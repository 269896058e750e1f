# shellcheck shell=bash
# shellcheck disable=SC2016 # The steps are code, shown and then evaluated.
# The tour of `devros demo`. On a terminal this is the start-up file of the shell that the user
# is left in, and otherwise a script. It starts in the folder that holds demo_ws.

# With a trap, bash lets a running build end before it exits and the folder is removed.
trap 'exit 130' INT
trap 'exit 129' HUP

if [[ $- == *i* && ! ${NO_COLOR-} ]]; then
    faint=$'\e[36m' strong=$'\e[1m' plain=$'\e[0m'
else
    faint='' strong='' plain=''
fi
[[ $- == *i* ]] || exec 2>&1

explain() {
    [[ $- != *i* ]] || sleep 1
    printf '\n%s# %s%s\n' "$faint" "$1" "$plain"
}

# Does what typing the line would do, the prompt hook included.
step() {
    printf '%s$ %s%s\n' "$strong" "$1" "$plain"
    eval "$1" || exit
    eval "${PROMPT_COMMAND-}"
}

printf '%s# %s%s\n' "$faint" 'This line, in your ~/.bashrc, is all the set-up there is.' "$plain"
step 'eval "$(devros hook bash)"'

explain 'Build a workspace of two packages, as colcon would.'
step 'devros -C demo_ws build'

explain 'Enter it and run a node. There is nothing to source.'
step 'cd demo_ws'
step 'demo_talker'

explain 'Build again: only what has changed is built.'
step "echo '# A change' >> src/talker/talker/__init__.py"
step 'devros build'

explain 'Leave, and the shell is as it was.'
step 'cd ..'
step 'command -v demo_talker || echo "no demo_talker here"'

[[ $- == *i* ]] || exit 0
explain 'Your turn: try `cd demo_ws`, then `devros env why PATH` or `devros doctor`.'
printf '%s# %s%s\n' "$faint" 'Type `exit` to end the demo. Its folder is then removed.' "$plain"

trap - INT HUP
# However the user's last command ended, the demo went well.
trap 'exit 0' EXIT
unset -f explain step
unset faint strong plain HISTFILE
PS1='(demo) ${DEVROS_WORKSPACE:+[$DEVROS_WORKSPACE] }\$ '
