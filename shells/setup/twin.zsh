# Every .zsh script of a tree: its .sh twin, with the hooks that are written for zsh.

_devros_shell=zsh
# Not %x, which escapes odd characters, nor $0, which depends on options.
. "${${${funcsourcetrace[@]:0:1}%:*}:a:r}.sh"
