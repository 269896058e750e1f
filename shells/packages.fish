# Succeeds, with the candidates, if the word at the cursor is to name a package, a
# program or a profile.

function __fish_devros_packages
    set -l words (commandline --current-process --cut-at-cursor --tokenize)
    set -lx DEVROS_WORD (commandline --current-token --cut-at-cursor)
    set -g __fish_devros_names (devros complete-packages $words 2>/dev/null)
end
complete -c devros -n __fish_devros_packages -f -a '$__fish_devros_names'
# Right after a flag, fish asks only the rules that name it. `devros completions` lists them first.
complete -c devros -n __fish_devros_packages -x -a '$__fish_devros_names' --long-option=$package_flags
