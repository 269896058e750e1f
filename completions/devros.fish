# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_devros_global_optspecs
    string join \n C= log-base= h/help V/version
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
complete -c devros -n "__fish_devros_needs_command" -l log-base -d 'Where colcon has it. Only `build` and `test` write logs, and they take it as their own' -r -F
complete -c devros -n "__fish_devros_needs_command" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_needs_command" -s V -l version -d 'Print version'
complete -c devros -n "__fish_devros_needs_command" -f -a "build" -d 'Build the packages that are out of date'
complete -c devros -n "__fish_devros_needs_command" -f -a "run" -d 'Build what a package needs, then run one of its programs'
complete -c devros -n "__fish_devros_needs_command" -f -a "test" -d 'Build what is out of date, then run the packages\' tests'
complete -c devros -n "__fish_devros_needs_command" -f -a "test-result" -d 'Sum up the results of the last tests, and fail if any test did'
complete -c devros -n "__fish_devros_needs_command" -f -a "watch" -d 'Build whenever an input changes, then test or restart a command'
complete -c devros -n "__fish_devros_needs_command" -f -a "log" -d 'Show the output of a package\'s last build or tests'
complete -c devros -n "__fish_devros_needs_command" -f -a "clean" -d 'Remove what builds made'
complete -c devros -n "__fish_devros_needs_command" -f -a "store" -d 'Look after the store of built packages, and share it with a team'
complete -c devros -n "__fish_devros_needs_command" -f -a "verify" -d 'Build from nothing, and name each installed file that differs'
complete -c devros -n "__fish_devros_needs_command" -f -a "env" -d 'Print the workspace\'s environment, or explain it'
complete -c devros -n "__fish_devros_needs_command" -f -a "exec" -d 'Run a command in the workspace\'s environment'
complete -c devros -n "__fish_devros_needs_command" -f -a "list" -d 'List the packages in the sources'
complete -c devros -n "__fish_devros_needs_command" -f -a "graph" -d 'Draw how the packages depend on each other'
complete -c devros -n "__fish_devros_needs_command" -f -a "info" -d 'Show what is known about packages'
complete -c devros -n "__fish_devros_needs_command" -f -a "config" -d 'Show the settings that are set, and where each comes from'
complete -c devros -n "__fish_devros_needs_command" -f -a "bundle" -d 'Build packages, then write them as one tree for another machine'
complete -c devros -n "__fish_devros_needs_command" -f -a "export" -d 'Describe the workspace to another tool'
complete -c devros -n "__fish_devros_needs_command" -f -a "doctor" -d 'Check the shell and the workspace, and say how to mend each fault'
complete -c devros -n "__fish_devros_needs_command" -f -a "init" -d 'Write a first devros.toml, and print the hook line for your shell'
complete -c devros -n "__fish_devros_needs_command" -f -a "sync" -d 'Clone what the .repos files list, fill the venv, and ask rosdep'
complete -c devros -n "__fish_devros_needs_command" -f -a "demo" -d 'Show the hook and a build at work, in a temporary workspace'
complete -c devros -n "__fish_devros_needs_command" -f -a "hook" -d 'Print the prompt hook, which activates workspaces on cd'
complete -c devros -n "__fish_devros_needs_command" -f -a "allow" -d 'Let the hook activate this workspace, with its present settings'
complete -c devros -n "__fish_devros_needs_command" -f -a "deny" -d 'Stop the hook from activating this workspace'
complete -c devros -n "__fish_devros_needs_command" -f -a "status" -d 'Show the workspace, its ROS settings and this shell\'s state'
complete -c devros -n "__fish_devros_needs_command" -f -a "use" -d 'Switch this shell to other profiles, or list the profiles'
complete -c devros -n "__fish_devros_needs_command" -f -a "cd" -d 'Go to a package\'s sources, a workspace, or the root'
complete -c devros -n "__fish_devros_needs_command" -f -a "pin" -d 'Keep this workspace active in this shell wherever it goes'
complete -c devros -n "__fish_devros_needs_command" -f -a "unpin" -d 'Let this shell follow its folder again'
complete -c devros -n "__fish_devros_needs_command" -f -a "reload" -d 'Activate the workspace afresh, running every script hook'
complete -c devros -n "__fish_devros_needs_command" -f -a "completions" -d 'Print the Tab completions of devros for a shell'
complete -c devros -n "__fish_devros_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand build" -l cargo-args -d 'For every ament_cargo package: all the words up to the next devros flag' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l explain -d 'Give every reason for each rebuild; with =PATH or =VARIABLE, say whether that counts and why' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l allow-overriding -d 'colcon\'s way to silence a warning that devros leaves to `doctor`' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l message-format -d 'With json, also print one event a line on stdout' -r -f -a "text\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand build" -s j -l jobs -d 'The most compilers and other jobs at once, in all packages [default: the cores]' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l parallel-workers -d 'The most packages at once; 0 leaves it to the jobs' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l executor -d 'With sequential, one package at a time' -r -f -a "parallel\t''
sequential\t''"
complete -c devros -n "__fish_devros_using_subcommand build" -l event-handlers -d 'colcon\'s output switches, such as console_direct+ and console_cohesion+' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l cmake-args -d 'For every CMake package: all the words up to the next devros flag' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l ament-cmake-args -d 'The same, for ament_cmake packages only' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l catkin-cmake-args -d 'The same, for catkin packages only' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l make-flags -d 'The same, for make or ninja' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l cmake-target -d 'Build this target and install nothing' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l base-paths -d 'Search these folders, to any depth [default: src]' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l paths -d 'Take these folders as packages, without searching below them' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l metas -d 'Read these meta files, or the colcon.meta of these folders [default: colcon.meta]' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-ignore -d 'Treat these packages as if they were not there' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-ignore-regex -d 'The same, for names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l since -d 'Only what differs from the git merge base with REV, and what needs that. A second REV is for the repositories that lack the first' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-select -d 'Only these' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-select-regex -d 'Only names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-skip -d 'Not these' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-skip-regex -d 'No name that starts with a match' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-up-to -d 'Only these and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-up-to-regex -d 'Only names that start with a match, and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-skip-up-to -d 'Neither these nor what they need' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-above -d 'Only these and what needs them' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-above-depth -d 'Only these and what needs them within DEPTH steps' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-above-and-dependencies -d 'Only these, what needs them, and what all of those need' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-select-by-dep -d 'Only what needs these' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-skip-by-dep -d 'Nothing that needs these' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-start -d 'Nothing before this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-end -d 'Nothing after this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l mixin -d 'Add the flags of these colcon mixins, standard or installed' -r
complete -c devros -n "__fish_devros_using_subcommand build" -l mixin-files -d 'Take mixins from these files too' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand build" -l symlink-install -d 'Install links to the sources, so that edits to scripts and data are live'
complete -c devros -n "__fish_devros_using_subcommand build" -l no-symlink-install -d 'Install copies, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand build" -l continue-on-error -d 'Carry on with the packages that do not depend on a failed one'
complete -c devros -n "__fish_devros_using_subcommand build" -l no-continue-on-error -d 'Stop at the first failure, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand build" -l force -d 'Build the selection even if it is fresh'
complete -c devros -n "__fish_devros_using_subcommand build" -l no-store -d 'Neither restore packages from the store nor keep them there'
complete -c devros -n "__fish_devros_using_subcommand build" -l dry-run -d 'Print the actions and write nothing'
complete -c devros -n "__fish_devros_using_subcommand build" -l no-install -d 'Compile, but leave the install tree as it is'
complete -c devros -n "__fish_devros_using_subcommand build" -l save -d 'Keep the given options in devros.local.toml'
complete -c devros -n "__fish_devros_using_subcommand build" -l timings -d 'Write an HTML timeline beside the logs'
complete -c devros -n "__fish_devros_using_subcommand build" -l merge-install -d 'Install every package into the one folder [default: as the tree is]'
complete -c devros -n "__fish_devros_using_subcommand build" -l no-merge-install -d 'Give each package its own folder, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand build" -s v -l verbose -d 'Show each command and its output as it comes'
complete -c devros -n "__fish_devros_using_subcommand build" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand build" -l cmake-target-skip-unavailable -d 'Pass over the packages that lack that target'
complete -c devros -n "__fish_devros_using_subcommand build" -l cmake-force-configure -l force-cmake -l cmake-clean-cache -d 'Configure anew, from an empty CMake cache'
complete -c devros -n "__fish_devros_using_subcommand build" -l cmake-clean-first -d 'Build the target `clean` first'
complete -c devros -n "__fish_devros_using_subcommand build" -l no-export-compile-commands -d 'Export no compile commands, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand build" -l no-cmake-speedups -d 'Leave CMake\'s private files alone, at some cost in speed'
complete -c devros -n "__fish_devros_using_subcommand build" -l ignore-user-meta -d 'Do not read the meta files in ~/.colcon/metadata'
complete -c devros -n "__fish_devros_using_subcommand build" -l this -d 'The package of the current folder, alone or in place of a flag\'s names'
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-select-build-failed -d 'Only those whose last build failed'
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-skip-build-finished -d 'Not those whose last build succeeded'
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-select-test-failures -d 'Only those whose last tests failed'
complete -c devros -n "__fish_devros_using_subcommand build" -l packages-skip-test-passed -d 'Not those whose last tests passed'
complete -c devros -n "__fish_devros_using_subcommand build" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand run" -l prefix -d 'Run it under this command, such as \'gdb --args\'' -r
complete -c devros -n "__fish_devros_using_subcommand run" -s j -l jobs -d 'The most compilers and other jobs at once, in all packages [default: the cores]' -r
complete -c devros -n "__fish_devros_using_subcommand run" -l parallel-workers -d 'The most packages at once; 0 leaves it to the jobs' -r
complete -c devros -n "__fish_devros_using_subcommand run" -l executor -d 'With sequential, one package at a time' -r -f -a "parallel\t''
sequential\t''"
complete -c devros -n "__fish_devros_using_subcommand run" -l event-handlers -d 'colcon\'s output switches, such as console_direct+ and console_cohesion+' -r
complete -c devros -n "__fish_devros_using_subcommand run" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand run" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand run" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand run" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand run" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand run" -l sudo -d 'Run it as root, with the workspace\'s libraries and variables'
complete -c devros -n "__fish_devros_using_subcommand run" -l no-build -d 'Run the program as it was last built'
complete -c devros -n "__fish_devros_using_subcommand run" -l merge-install -d 'Install every package into the one folder [default: as the tree is]'
complete -c devros -n "__fish_devros_using_subcommand run" -l no-merge-install -d 'Give each package its own folder, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand run" -s v -l verbose -d 'Show each command and its output as it comes'
complete -c devros -n "__fish_devros_using_subcommand run" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand run" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand test" -l ctest-args -d 'For CTest: all the words up to the next devros flag' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l pytest-args -d 'The same, for pytest' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l python-testing -d 'What tests Python packages [default: by each one\'s manifest and files]' -r -f -a "pytest\t''
unittest\t''"
complete -c devros -n "__fish_devros_using_subcommand test" -l retest-until-pass -d 'Run failing tests up to N more times' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l retest-until-fail -d 'Run passing tests up to N more times' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l test-timeout -d 'Fail a CTest test without a limit of its own, or any other suite, after this long' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l message-format -d 'With json, also print one event a line on stdout' -r -f -a "text\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand test" -s j -l jobs -d 'The most compilers and other jobs at once, in all packages [default: the cores]' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l parallel-workers -d 'The most packages at once; 0 leaves it to the jobs' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l executor -d 'With sequential, one package at a time' -r -f -a "parallel\t''
sequential\t''"
complete -c devros -n "__fish_devros_using_subcommand test" -l event-handlers -d 'colcon\'s output switches, such as console_direct+ and console_cohesion+' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l base-paths -d 'Search these folders, to any depth [default: src]' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -l paths -d 'Take these folders as packages, without searching below them' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -l metas -d 'Read these meta files, or the colcon.meta of these folders [default: colcon.meta]' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-ignore -d 'Treat these packages as if they were not there' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-ignore-regex -d 'The same, for names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l since -d 'Only what differs from the git merge base with REV, and what needs that. A second REV is for the repositories that lack the first' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-select -d 'Only these' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-select-regex -d 'Only names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-skip -d 'Not these' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-skip-regex -d 'No name that starts with a match' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-up-to -d 'Only these and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-up-to-regex -d 'Only names that start with a match, and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-skip-up-to -d 'Neither these nor what they need' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-above -d 'Only these and what needs them' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-above-depth -d 'Only these and what needs them within DEPTH steps' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-above-and-dependencies -d 'Only these, what needs them, and what all of those need' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-select-by-dep -d 'Only what needs these' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-skip-by-dep -d 'Nothing that needs these' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-start -d 'Nothing before this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-end -d 'Nothing after this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l mixin -d 'Add the flags of these colcon mixins, standard or installed' -r
complete -c devros -n "__fish_devros_using_subcommand test" -l mixin-files -d 'Take mixins from these files too' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand test" -l changed -d 'Pass over the packages whose tests last passed with the same inputs'
complete -c devros -n "__fish_devros_using_subcommand test" -l all -d 'Test those too, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand test" -l no-isolate -d 'Let the tests reach the robot, in the domain and network of the shell and the settings'
complete -c devros -n "__fish_devros_using_subcommand test" -l isolate -d 'Keep them from it, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand test" -l no-build -d 'Test the packages as they were last built'
complete -c devros -n "__fish_devros_using_subcommand test" -l coverage -d 'Report the lines that the tests run, in the coverage profile'
complete -c devros -n "__fish_devros_using_subcommand test" -l no-store -d 'Neither restore packages from the store nor keep them there'
complete -c devros -n "__fish_devros_using_subcommand test" -l abort-on-error -d 'Stop when a package\'s tests cannot be run; failing tests stop nothing'
complete -c devros -n "__fish_devros_using_subcommand test" -l return-code-on-test-failure -d 'colcon\'s way to ask for what devros always does'
complete -c devros -n "__fish_devros_using_subcommand test" -l merge-install -d 'Install every package into the one folder [default: as the tree is]'
complete -c devros -n "__fish_devros_using_subcommand test" -l no-merge-install -d 'Give each package its own folder, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand test" -s v -l verbose -d 'Show each command and its output as it comes'
complete -c devros -n "__fish_devros_using_subcommand test" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand test" -l ignore-user-meta -d 'Do not read the meta files in ~/.colcon/metadata'
complete -c devros -n "__fish_devros_using_subcommand test" -l this -d 'The package of the current folder, alone or in place of a flag\'s names'
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-select-build-failed -d 'Only those whose last build failed'
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-skip-build-finished -d 'Not those whose last build succeeded'
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-select-test-failures -d 'Only those whose last tests failed'
complete -c devros -n "__fish_devros_using_subcommand test" -l packages-skip-test-passed -d 'Not those whose last tests passed'
complete -c devros -n "__fish_devros_using_subcommand test" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand test-result" -l test-result-base -d 'Where to look for results [default: the build folder]' -r -F
complete -c devros -n "__fish_devros_using_subcommand test-result" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand test-result" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand test-result" -l all -d 'List the files without failures too'
complete -c devros -n "__fish_devros_using_subcommand test-result" -s v -l verbose -d 'Show each failing test with its output'
complete -c devros -n "__fish_devros_using_subcommand test-result" -l result-files-only -d 'Print only the paths of the files'
complete -c devros -n "__fish_devros_using_subcommand test-result" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand test-result" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand watch" -l stop-timeout -d 'How long the command may take to shut down after SIGINT, before it gets SIGTERM' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l message-format -d 'With json, also print one event a line on stdout' -r -f -a "text\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand watch" -s j -l jobs -d 'The most compilers and other jobs at once, in all packages [default: the cores]' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l parallel-workers -d 'The most packages at once; 0 leaves it to the jobs' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l executor -d 'With sequential, one package at a time' -r -f -a "parallel\t''
sequential\t''"
complete -c devros -n "__fish_devros_using_subcommand watch" -l event-handlers -d 'colcon\'s output switches, such as console_direct+ and console_cohesion+' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l base-paths -d 'Search these folders, to any depth [default: src]' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -l paths -d 'Take these folders as packages, without searching below them' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -l metas -d 'Read these meta files, or the colcon.meta of these folders [default: colcon.meta]' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-ignore -d 'Treat these packages as if they were not there' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-ignore-regex -d 'The same, for names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l since -d 'Only what differs from the git merge base with REV, and what needs that. A second REV is for the repositories that lack the first' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-select -d 'Only these' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-select-regex -d 'Only names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-skip -d 'Not these' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-skip-regex -d 'No name that starts with a match' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-up-to -d 'Only these and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-up-to-regex -d 'Only names that start with a match, and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-skip-up-to -d 'Neither these nor what they need' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-above -d 'Only these and what needs them' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-above-depth -d 'Only these and what needs them within DEPTH steps' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-above-and-dependencies -d 'Only these, what needs them, and what all of those need' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-select-by-dep -d 'Only what needs these' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-skip-by-dep -d 'Nothing that needs these' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-start -d 'Nothing before this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-end -d 'Nothing after this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l mixin -d 'Add the flags of these colcon mixins, standard or installed' -r
complete -c devros -n "__fish_devros_using_subcommand watch" -l mixin-files -d 'Take mixins from these files too' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand watch" -l test -d 'Run the tests that each change reaches'
complete -c devros -n "__fish_devros_using_subcommand watch" -l no-isolate -d 'Let those tests reach the robot, in the domain and network of the shell and the settings'
complete -c devros -n "__fish_devros_using_subcommand watch" -l poll -d 'Look at the files twice a second, for a file system that does not tell of changes'
complete -c devros -n "__fish_devros_using_subcommand watch" -l merge-install -d 'Install every package into the one folder [default: as the tree is]'
complete -c devros -n "__fish_devros_using_subcommand watch" -l no-merge-install -d 'Give each package its own folder, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand watch" -s v -l verbose -d 'Show each command and its output as it comes'
complete -c devros -n "__fish_devros_using_subcommand watch" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand watch" -l ignore-user-meta -d 'Do not read the meta files in ~/.colcon/metadata'
complete -c devros -n "__fish_devros_using_subcommand watch" -l this -d 'The package of the current folder, alone or in place of a flag\'s names'
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-select-build-failed -d 'Only those whose last build failed'
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-skip-build-finished -d 'Not those whose last build succeeded'
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-select-test-failures -d 'Only those whose last tests failed'
complete -c devros -n "__fish_devros_using_subcommand watch" -l packages-skip-test-passed -d 'Not those whose last tests passed'
complete -c devros -n "__fish_devros_using_subcommand watch" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand log" -s n -l runs -d 'Of this many runs, oldest first' -r
complete -c devros -n "__fish_devros_using_subcommand log" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand log" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand log" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand log" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand log" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand log" -l this -d 'The package of the current folder'
complete -c devros -n "__fish_devros_using_subcommand log" -l build -d 'Of a build, even if tests ran after it'
complete -c devros -n "__fish_devros_using_subcommand log" -l test -d 'Of tests, even if a build ran after them'
complete -c devros -n "__fish_devros_using_subcommand log" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand log" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand clean" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand clean" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand clean" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand clean" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand clean" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand clean" -l this -d 'Only what was made for the package of the current folder'
complete -c devros -n "__fish_devros_using_subcommand clean" -l dry-run -d 'Print what would be removed'
complete -c devros -n "__fish_devros_using_subcommand clean" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand clean" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -f -a "status" -d 'Show the store\'s size, its hits and the time that they saved'
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -f -a "gc" -d 'Evict the least recently used entries, down to [store] max_size'
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -f -a "verify" -d 'Read every entry, and remove the damaged ones'
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -f -a "keygen" -d 'Write a secret key to a new file, and print its public key'
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -f -a "push" -d 'Sign and upload what this workspace has built and the remote lacks'
complete -c devros -n "__fish_devros_using_subcommand store; and not __fish_seen_subcommand_from status gc verify keygen push help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from status" -l format -d 'How to print it' -r -f -a "text\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from status" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from status" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from gc" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from gc" -l all -d 'Evict every entry'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from gc" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from verify" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from verify" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from keygen" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from keygen" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -l key -d 'The file with the secret key [default: the key in $DEVROS_STORE_KEY]' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from push" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "status" -d 'Show the store\'s size, its hits and the time that they saved'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "gc" -d 'Evict the least recently used entries, down to [store] max_size'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "verify" -d 'Read every entry, and remove the damaged ones'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "keygen" -d 'Write a secret key to a new file, and print its public key'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "push" -d 'Sign and upload what this workspace has built and the remote lacks'
complete -c devros -n "__fish_devros_using_subcommand store; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand verify" -s j -l jobs -d 'The most compilers and other jobs at once, in all packages [default: the cores]' -r
complete -c devros -n "__fish_devros_using_subcommand verify" -l parallel-workers -d 'The most packages at once; 0 leaves it to the jobs' -r
complete -c devros -n "__fish_devros_using_subcommand verify" -l executor -d 'With sequential, one package at a time' -r -f -a "parallel\t''
sequential\t''"
complete -c devros -n "__fish_devros_using_subcommand verify" -l event-handlers -d 'colcon\'s output switches, such as console_direct+ and console_cohesion+' -r
complete -c devros -n "__fish_devros_using_subcommand verify" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand verify" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand verify" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand verify" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand verify" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand verify" -l merge-install -d 'Install every package into the one folder [default: as the tree is]'
complete -c devros -n "__fish_devros_using_subcommand verify" -l no-merge-install -d 'Give each package its own folder, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand verify" -s v -l verbose -d 'Show each command and its output as it comes'
complete -c devros -n "__fish_devros_using_subcommand verify" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand verify" -s h -l help -d 'Print help'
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
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l prefix -d 'Activate this install tree and its underlays instead, reading no settings' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -l local -d 'Leave out the underlays of --prefix'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from shell" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l shell -d 'The syntax to print [default: the calling shell\'s, else sh]' -r -f -a "bash\t''
zsh\t''
fish\t''
sh\t''"
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l prefix -d 'Activate this install tree and its underlays instead, reading no settings' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -l local -d 'Leave out the underlays of --prefix'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from setup" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l format -d 'How to print them' -r -f -a "dotenv\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from show" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from diff" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from why" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "shell" -d 'Print statements that activate the workspace, for `eval`'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "show" -d 'Print the variables that activation sets, for editors, debuggers and systemd'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "diff" -d 'Show what activation changes'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "why" -d 'Show which package, file and line gave a variable its value'
complete -c devros -n "__fish_devros_using_subcommand env; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand exec" -l package -d 'Only the underlays, this package and its run dependencies (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand exec" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand exec" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand exec" -l underlay-only -d 'Leave out the workspace\'s own packages'
complete -c devros -n "__fish_devros_using_subcommand exec" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand exec" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand list" -l format -d 'With json, an index of the manifests' -r -f -a "text\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand list" -l build-base -d 'Where to find how the last builds and tests ended [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand list" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l base-paths -d 'Search these folders, to any depth [default: src]' -r -F
complete -c devros -n "__fish_devros_using_subcommand list" -l paths -d 'Take these folders as packages, without searching below them' -r -F
complete -c devros -n "__fish_devros_using_subcommand list" -l metas -d 'Read these meta files, or the colcon.meta of these folders [default: colcon.meta]' -r -F
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-ignore -d 'Treat these packages as if they were not there' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-ignore-regex -d 'The same, for names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l since -d 'Only what differs from the git merge base with REV, and what needs that. A second REV is for the repositories that lack the first' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-select -d 'Only these' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-select-regex -d 'Only names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-skip -d 'Not these' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-skip-regex -d 'No name that starts with a match' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-up-to -d 'Only these and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-up-to-regex -d 'Only names that start with a match, and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-skip-up-to -d 'Neither these nor what they need' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-above -d 'Only these and what needs them' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-above-depth -d 'Only these and what needs them within DEPTH steps' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-above-and-dependencies -d 'Only these, what needs them, and what all of those need' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-select-by-dep -d 'Only what needs these' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-skip-by-dep -d 'Nothing that needs these' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-start -d 'Nothing before this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-end -d 'Nothing after this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l mixin -d 'Add the flags of these colcon mixins, standard or installed' -r
complete -c devros -n "__fish_devros_using_subcommand list" -l mixin-files -d 'Take mixins from these files too' -r -F
complete -c devros -n "__fish_devros_using_subcommand list" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand list" -s t -l topological-order -d 'In build order, not by name'
complete -c devros -n "__fish_devros_using_subcommand list" -s n -l names-only -d 'Print only names'
complete -c devros -n "__fish_devros_using_subcommand list" -s p -l paths-only -d 'Print only paths'
complete -c devros -n "__fish_devros_using_subcommand list" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand list" -l ignore-user-meta -d 'Do not read the meta files in ~/.colcon/metadata'
complete -c devros -n "__fish_devros_using_subcommand list" -l this -d 'The package of the current folder, alone or in place of a flag\'s names'
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-select-build-failed -d 'Only those whose last build failed'
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-skip-build-finished -d 'Not those whose last build succeeded'
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-select-test-failures -d 'Only those whose last tests failed'
complete -c devros -n "__fish_devros_using_subcommand list" -l packages-skip-test-passed -d 'Not those whose last tests passed'
complete -c devros -n "__fish_devros_using_subcommand list" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand graph" -l build-base -d 'Where to find how the last builds and tests ended [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand graph" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l base-paths -d 'Search these folders, to any depth [default: src]' -r -F
complete -c devros -n "__fish_devros_using_subcommand graph" -l paths -d 'Take these folders as packages, without searching below them' -r -F
complete -c devros -n "__fish_devros_using_subcommand graph" -l metas -d 'Read these meta files, or the colcon.meta of these folders [default: colcon.meta]' -r -F
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-ignore -d 'Treat these packages as if they were not there' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-ignore-regex -d 'The same, for names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l since -d 'Only what differs from the git merge base with REV, and what needs that. A second REV is for the repositories that lack the first' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-select -d 'Only these' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-select-regex -d 'Only names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-skip -d 'Not these' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-skip-regex -d 'No name that starts with a match' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-up-to -d 'Only these and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-up-to-regex -d 'Only names that start with a match, and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-skip-up-to -d 'Neither these nor what they need' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-above -d 'Only these and what needs them' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-above-depth -d 'Only these and what needs them within DEPTH steps' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-above-and-dependencies -d 'Only these, what needs them, and what all of those need' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-select-by-dep -d 'Only what needs these' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-skip-by-dep -d 'Nothing that needs these' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-start -d 'Nothing before this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-end -d 'Nothing after this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l mixin -d 'Add the flags of these colcon mixins, standard or installed' -r
complete -c devros -n "__fish_devros_using_subcommand graph" -l mixin-files -d 'Take mixins from these files too' -r -F
complete -c devros -n "__fish_devros_using_subcommand graph" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand graph" -l dot -d 'Print DOT, as for `| dot -Tsvg`: blue is build, red run, tan test, dashed indirect'
complete -c devros -n "__fish_devros_using_subcommand graph" -l density -d 'Print what share of the possible dependencies exists'
complete -c devros -n "__fish_devros_using_subcommand graph" -l legend -d 'Explain the marks'
complete -c devros -n "__fish_devros_using_subcommand graph" -l dot-cluster -d 'With --dot, draw a box around the packages of each folder'
complete -c devros -n "__fish_devros_using_subcommand graph" -l dot-include-skipped -d 'With --dot, draw unselected packages too'
complete -c devros -n "__fish_devros_using_subcommand graph" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand graph" -l ignore-user-meta -d 'Do not read the meta files in ~/.colcon/metadata'
complete -c devros -n "__fish_devros_using_subcommand graph" -l this -d 'The package of the current folder, alone or in place of a flag\'s names'
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-select-build-failed -d 'Only those whose last build failed'
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-skip-build-finished -d 'Not those whose last build succeeded'
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-select-test-failures -d 'Only those whose last tests failed'
complete -c devros -n "__fish_devros_using_subcommand graph" -l packages-skip-test-passed -d 'Not those whose last tests passed'
complete -c devros -n "__fish_devros_using_subcommand graph" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand info" -l build-base -d 'Where to find how the last builds and tests ended [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand info" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l base-paths -d 'Search these folders, to any depth [default: src]' -r -F
complete -c devros -n "__fish_devros_using_subcommand info" -l paths -d 'Take these folders as packages, without searching below them' -r -F
complete -c devros -n "__fish_devros_using_subcommand info" -l metas -d 'Read these meta files, or the colcon.meta of these folders [default: colcon.meta]' -r -F
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-ignore -d 'Treat these packages as if they were not there' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-ignore-regex -d 'The same, for names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l since -d 'Only what differs from the git merge base with REV, and what needs that. A second REV is for the repositories that lack the first' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-select -d 'Only these' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-select-regex -d 'Only names that start with a match' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-skip -d 'Not these' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-skip-regex -d 'No name that starts with a match' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-up-to -d 'Only these and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-up-to-regex -d 'Only names that start with a match, and what they need' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-skip-up-to -d 'Neither these nor what they need' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-above -d 'Only these and what needs them' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-above-depth -d 'Only these and what needs them within DEPTH steps' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-above-and-dependencies -d 'Only these, what needs them, and what all of those need' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-select-by-dep -d 'Only what needs these' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-skip-by-dep -d 'Nothing that needs these' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-start -d 'Nothing before this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-end -d 'Nothing after this one in the build order' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l mixin -d 'Add the flags of these colcon mixins, standard or installed' -r
complete -c devros -n "__fish_devros_using_subcommand info" -l mixin-files -d 'Take mixins from these files too' -r -F
complete -c devros -n "__fish_devros_using_subcommand info" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand info" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand info" -l ignore-user-meta -d 'Do not read the meta files in ~/.colcon/metadata'
complete -c devros -n "__fish_devros_using_subcommand info" -l this -d 'The package of the current folder, alone or in place of a flag\'s names'
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-select-build-failed -d 'Only those whose last build failed'
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-skip-build-finished -d 'Not those whose last build succeeded'
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-select-test-failures -d 'Only those whose last tests failed'
complete -c devros -n "__fish_devros_using_subcommand info" -l packages-skip-test-passed -d 'Not those whose last tests passed'
complete -c devros -n "__fish_devros_using_subcommand info" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand config" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand config" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand config" -l all -d 'Show the defaults too'
complete -c devros -n "__fish_devros_using_subcommand config" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand config" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand bundle" -l env -d 'Also take this variable of [env] from your own settings (may be repeated)' -r
complete -c devros -n "__fish_devros_using_subcommand bundle" -s j -l jobs -d 'The most compilers and other jobs at once, in all packages [default: the cores]' -r
complete -c devros -n "__fish_devros_using_subcommand bundle" -l parallel-workers -d 'The most packages at once; 0 leaves it to the jobs' -r
complete -c devros -n "__fish_devros_using_subcommand bundle" -l executor -d 'With sequential, one package at a time' -r -f -a "parallel\t''
sequential\t''"
complete -c devros -n "__fish_devros_using_subcommand bundle" -l event-handlers -d 'colcon\'s output switches, such as console_direct+ and console_cohesion+' -r
complete -c devros -n "__fish_devros_using_subcommand bundle" -l build-base -d 'Where packages are built [default: build]' -r -F
complete -c devros -n "__fish_devros_using_subcommand bundle" -l install-base -d 'Where packages are installed [default: install]' -r -F
complete -c devros -n "__fish_devros_using_subcommand bundle" -l log-base -d 'Where logs go [default: log]' -r -F
complete -c devros -n "__fish_devros_using_subcommand bundle" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand bundle" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand bundle" -l strip -d 'Leave out debug information, headers and static libraries'
complete -c devros -n "__fish_devros_using_subcommand bundle" -l merge-install -d 'Install every package into the one folder [default: as the tree is]'
complete -c devros -n "__fish_devros_using_subcommand bundle" -l no-merge-install -d 'Give each package its own folder, whatever the settings say'
complete -c devros -n "__fish_devros_using_subcommand bundle" -s v -l verbose -d 'Show each command and its output as it comes'
complete -c devros -n "__fish_devros_using_subcommand bundle" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand bundle" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand export; and not __fish_seen_subcommand_from cmake vscode help" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand export; and not __fish_seen_subcommand_from cmake vscode help" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand export; and not __fish_seen_subcommand_from cmake vscode help" -f -a "cmake" -d 'Write a CMake project for editors, with a target for each package, and print its folder'
complete -c devros -n "__fish_devros_using_subcommand export; and not __fish_seen_subcommand_from cmake vscode help" -f -a "vscode" -d 'Build, then set up VS Code, clangd and pyright to navigate, build and debug'
complete -c devros -n "__fish_devros_using_subcommand export; and not __fish_seen_subcommand_from cmake vscode help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from cmake" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from cmake" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from cmake" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from cmake" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from vscode" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from vscode" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from vscode" -l no-build -d 'Describe the workspace as it was last built'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from vscode" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from vscode" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from help" -f -a "cmake" -d 'Write a CMake project for editors, with a target for each package, and print its folder'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from help" -f -a "vscode" -d 'Build, then set up VS Code, clangd and pyright to navigate, build and debug'
complete -c devros -n "__fish_devros_using_subcommand export; and __fish_seen_subcommand_from help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand doctor" -l format -d 'How to print the findings' -r -f -a "text\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand doctor" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand doctor" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand doctor" -l all -d 'Show the checks that have found nothing too'
complete -c devros -n "__fish_devros_using_subcommand doctor" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand doctor" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand init" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand init" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand sync" -l skip-keys -d 'Do not ask rosdep about these, nor about those of [workspace] skip_keys' -r
complete -c devros -n "__fish_devros_using_subcommand sync" -s j -l jobs -d 'How many repositories to work on at a time' -r
complete -c devros -n "__fish_devros_using_subcommand sync" -l profile -d 'Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]' -r
complete -c devros -n "__fish_devros_using_subcommand sync" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand sync" -l shallow -d 'Leave the history out of new clones'
complete -c devros -n "__fish_devros_using_subcommand sync" -l freeze -d 'Write the commit that each repository has now to devros.lock.repos'
complete -c devros -n "__fish_devros_using_subcommand sync" -l locked -d 'Check out the commits of devros.lock.repos'
complete -c devros -n "__fish_devros_using_subcommand sync" -l install -d 'Install what the system lacks'
complete -c devros -n "__fish_devros_using_subcommand sync" -s n -l dry-run -d 'Say what would be cloned or updated, without using the network'
complete -c devros -n "__fish_devros_using_subcommand sync" -l release -d 'Add the profile release to --profile, or else build with it and keep the shell\'s robot'
complete -c devros -n "__fish_devros_using_subcommand sync" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand demo" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand demo" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand hook" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand hook" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand allow" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand allow" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand deny" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand deny" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand status" -l format -d 'How to print it' -r -f -a "text\t''
json\t''"
complete -c devros -n "__fish_devros_using_subcommand status" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand status" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand use" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand use" -l save -d 'Make the choice this checkout\'s, for new shells and for scripts'
complete -c devros -n "__fish_devros_using_subcommand use" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand cd" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand cd" -l print -d 'Print the folder instead, for scripts'
complete -c devros -n "__fish_devros_using_subcommand cd" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand pin" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand pin" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand unpin" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand unpin" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand reload" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand reload" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand completions" -s C -d 'Run as if started in DIR' -r -F
complete -c devros -n "__fish_devros_using_subcommand completions" -s h -l help -d 'Print help'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "build" -d 'Build the packages that are out of date'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "run" -d 'Build what a package needs, then run one of its programs'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "test" -d 'Build what is out of date, then run the packages\' tests'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "test-result" -d 'Sum up the results of the last tests, and fail if any test did'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "watch" -d 'Build whenever an input changes, then test or restart a command'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "log" -d 'Show the output of a package\'s last build or tests'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "clean" -d 'Remove what builds made'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "store" -d 'Look after the store of built packages, and share it with a team'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "verify" -d 'Build from nothing, and name each installed file that differs'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "env" -d 'Print the workspace\'s environment, or explain it'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "exec" -d 'Run a command in the workspace\'s environment'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "list" -d 'List the packages in the sources'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "graph" -d 'Draw how the packages depend on each other'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "info" -d 'Show what is known about packages'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "config" -d 'Show the settings that are set, and where each comes from'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "bundle" -d 'Build packages, then write them as one tree for another machine'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "export" -d 'Describe the workspace to another tool'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "doctor" -d 'Check the shell and the workspace, and say how to mend each fault'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "init" -d 'Write a first devros.toml, and print the hook line for your shell'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "sync" -d 'Clone what the .repos files list, fill the venv, and ask rosdep'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "demo" -d 'Show the hook and a build at work, in a temporary workspace'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "hook" -d 'Print the prompt hook, which activates workspaces on cd'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "allow" -d 'Let the hook activate this workspace, with its present settings'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "deny" -d 'Stop the hook from activating this workspace'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "status" -d 'Show the workspace, its ROS settings and this shell\'s state'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "use" -d 'Switch this shell to other profiles, or list the profiles'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "cd" -d 'Go to a package\'s sources, a workspace, or the root'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "pin" -d 'Keep this workspace active in this shell wherever it goes'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "unpin" -d 'Let this shell follow its folder again'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "reload" -d 'Activate the workspace afresh, running every script hook'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "completions" -d 'Print the Tab completions of devros for a shell'
complete -c devros -n "__fish_devros_using_subcommand help; and not __fish_seen_subcommand_from build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "status" -d 'Show the store\'s size, its hits and the time that they saved'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "gc" -d 'Evict the least recently used entries, down to [store] max_size'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "verify" -d 'Read every entry, and remove the damaged ones'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "keygen" -d 'Write a secret key to a new file, and print its public key'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from store" -f -a "push" -d 'Sign and upload what this workspace has built and the remote lacks'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "shell" -d 'Print statements that activate the workspace, for `eval`'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "show" -d 'Print the variables that activation sets, for editors, debuggers and systemd'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "diff" -d 'Show what activation changes'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from env" -f -a "why" -d 'Show which package, file and line gave a variable its value'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from export" -f -a "cmake" -d 'Write a CMake project for editors, with a target for each package, and print its folder'
complete -c devros -n "__fish_devros_using_subcommand help; and __fish_seen_subcommand_from export" -f -a "vscode" -d 'Build, then set up VS Code, clangd and pyright to navigate, build and debug'
set -l package_flags allow-overriding package packages-above packages-above-and-dependencies packages-above-depth packages-end packages-ignore packages-select packages-select-by-dep packages-skip packages-skip-by-dep packages-skip-up-to packages-start packages-up-to profile
function __fish_devros_packages
    set -l words (commandline --current-process --cut-at-cursor --tokenize)
    set -lx DEVROS_WORD (commandline --current-token --cut-at-cursor)
    set -g __fish_devros_names (devros complete-packages $words 2>/dev/null)
end
complete -c devros -n __fish_devros_packages -f -a '$__fish_devros_names'
complete -c devros -n __fish_devros_packages -x -a '$__fish_devros_names' --long-option=$package_flags
