# Succeeds, with the candidates, if the word at the cursor is to name a package, a
# program or a profile.

_devros_packages() {
    local names expl
    [[ $PREFIX != --* ]] || return
    names=$(DEVROS_WORD=$PREFIX devros complete-packages "${(@Q)words[1,CURRENT-1]}" 2>/dev/null) || return
    _wanted names expl name compadd -- ${(f)names}
}
