# Every .zsh script of a tree: its .sh twin, with the hooks that are written for zsh.

_devros_shell=zsh
. "${${(%):-%x}:a:r}.sh"
