# Succeeds, with the candidates, if the word at the cursor is to be a package's name.

_devros_packages() {
    local names expl
    [[ $PREFIX != -* ]] || return
    names=$(devros complete-packages "${(@Q)words[1,CURRENT-1]}" 2>/dev/null) || return
    _wanted packages expl package compadd -- ${(f)names}
}
