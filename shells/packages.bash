# shellcheck shell=bash
# Succeeds, with the candidates, if the word at the cursor is to name a package, a
# program or a profile.

_devros_packages() {
    local name names word=${COMP_WORDS[COMP_CWORD]}
    [[ $word != --* ]] || return
    names=$(DEVROS_WORD=$word devros complete-packages "${COMP_WORDS[@]:0:COMP_CWORD}" 2>/dev/null) || return
    COMPREPLY=()
    # Not `compgen -W`, which would expand the names.
    while IFS= read -r name; do
        if [[ $name && $name == "$word"* ]]; then COMPREPLY+=("$name"); fi
    done <<<"$names"
}
