# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_devros_global_optspecs
    string join \n C= h/help V/version
end

function __fish_devros_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_devros_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_devros_using_subcommand
    set -l cmd (__fish_devros_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c devros -n "__fish_devros_needs_command" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_needs_command" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_needs_command" -s V -l version -d 'Print version'
complete -c devros -n "__fish_devros_needs_command" -f -a "env" -d 'Print the workspace\'s environment, or explain it'
complete -c devros -n "__fish_devros_needs_command" -f -a "exec" -d 'Run a command in the workspace\'s environment'
complete -c devros -n "__fish_devros_needs_command" -f -a "completions" -d 'Print the Tab completions of devros for a shell'
complete -c devros -n "__fish_devros_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -f -a "shell" -d 'Print statements that activate the workspace, for `eval`'
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -f -a "setup" -d 'Print statements that activate the workspace, for `eval`'
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -f -a "show" -d 'Print the variables that activation sets, for editors, debuggers and systemd'
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -f -a "diff" -d 'Show what activation changes'
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -f -a "why" -d 'Show which package, file and line gave a variable its value'
complete -c devros -n "__fish_devros_using_subcommand env; and not __fish_seen_subcommand_from shell setup show diff why help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l shell -d 'The syntax to print [default: the calling shell\'s, else sh]' -r -f -a "bash\t''
zsh\t''
fish\t''
sh\t''"
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l prefix -d 'Activate this install tree and its underlays instead, reading no settings' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l local -d 'Leave out the underlays of --prefix'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l shell -d 'The syntax to print [default: the calling shell\'s, else sh]' -r -f -a "bash\t''
zsh\t''
fish\t''
sh\t''"
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l prefix -d 'Activate this install tree and its underlays instead, reading no settings' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l local -d 'Leave out the underlays of --prefix'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l format -d 'How to print them' -r -f -a "dotenv\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "shell" -d 'Print statements that activate the workspace, for `eval`'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "show" -d 'Print the variables that activation sets, for editors, debuggers and systemd'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "diff" -d 'Show what activation changes'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "why" -d 'Show which package, file and line gave a variable its value'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand exec" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand exec" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand exec" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand exec" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand completions" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand completions" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from env exec completions help" -f -a "env" -d 'Print the workspace\'s environment, or explain it'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from env exec completions help" -f -a "exec" -d 'Run a command in the workspace\'s environment'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from env exec completions help" -f -a "completions" -d 'Print the Tab completions of devros for a shell'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from env exec completions help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "shell" -d 'Print statements that activate the workspace, for `eval`'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "show" -d 'Print the variables that activation sets, for editors, debuggers and systemd'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "diff" -d 'Show what activation changes'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "why" -d 'Show which package, file and line gave a variable its value'
