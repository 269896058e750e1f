_devros_packages() {
    local name names word=${COMP_WORDS[COMP_CWORD]}
    [[ $word != --* ]] || return
    names=$(DEVROS_WORD=$word devros complete-packages "${COMP_WORDS[@]:0:COMP_CWORD}" 2>/dev/null) || return
    COMPREPLY=()
    while IFS= read -r name; do
        if [[ $name && $name == "$word"* ]]; then COMPREPLY+=("$name"); fi
    done <<<"$names"
}

_devros() {
    _devros_packages && return
    local i cur prev opts cmd
    COMPREPLY=()
    if [[ "${BASH_VERSINFO[0]}" -ge 4 ]]; then
        cur="$2"
    else
        cur="${COMP_WORDS[COMP_CWORD]}"
    fi
    prev="$3"
    cmd=""
    opts=""

    for i in "${COMP_WORDS[@]:0:COMP_CWORD}"
    do
        case "${cmd},${i}" in
            ",$1")
                cmd="devros"
                ;;
            devros,allow)
                cmd="devros__subcmd__allow"
                ;;
            devros,build)
                cmd="devros__subcmd__build"
                ;;
            devros,bundle)
                cmd="devros__subcmd__bundle"
                ;;
            devros,cd)
                cmd="devros__subcmd__cd"
                ;;
            devros,clean)
                cmd="devros__subcmd__clean"
                ;;
            devros,completions)
                cmd="devros__subcmd__completions"
                ;;
            devros,config)
                cmd="devros__subcmd__config"
                ;;
            devros,demo)
                cmd="devros__subcmd__demo"
                ;;
            devros,deny)
                cmd="devros__subcmd__deny"
                ;;
            devros,doctor)
                cmd="devros__subcmd__doctor"
                ;;
            devros,env)
                cmd="devros__subcmd__env"
                ;;
            devros,exec)
                cmd="devros__subcmd__exec"
                ;;
            devros,export)
                cmd="devros__subcmd__export"
                ;;
            devros,graph)
                cmd="devros__subcmd__graph"
                ;;
            devros,help)
                cmd="devros__subcmd__help"
                ;;
            devros,hook)
                cmd="devros__subcmd__hook"
                ;;
            devros,info)
                cmd="devros__subcmd__info"
                ;;
            devros,init)
                cmd="devros__subcmd__init"
                ;;
            devros,list)
                cmd="devros__subcmd__list"
                ;;
            devros,log)
                cmd="devros__subcmd__log"
                ;;
            devros,pin)
                cmd="devros__subcmd__pin"
                ;;
            devros,reload)
                cmd="devros__subcmd__reload"
                ;;
            devros,run)
                cmd="devros__subcmd__run"
                ;;
            devros,status)
                cmd="devros__subcmd__status"
                ;;
            devros,store)
                cmd="devros__subcmd__store"
                ;;
            devros,sync)
                cmd="devros__subcmd__sync"
                ;;
            devros,test)
                cmd="devros__subcmd__test"
                ;;
            devros,test-result)
                cmd="devros__subcmd__test__subcmd__result"
                ;;
            devros,unpin)
                cmd="devros__subcmd__unpin"
                ;;
            devros,use)
                cmd="devros__subcmd__use"
                ;;
            devros,verify)
                cmd="devros__subcmd__verify"
                ;;
            devros,watch)
                cmd="devros__subcmd__watch"
                ;;
            devros__subcmd__env,diff)
                cmd="devros__subcmd__env__subcmd__diff"
                ;;
            devros__subcmd__env,help)
                cmd="devros__subcmd__env__subcmd__help"
                ;;
            devros__subcmd__env,setup)
                cmd="devros__subcmd__env__subcmd__shell"
                ;;
            devros__subcmd__env,shell)
                cmd="devros__subcmd__env__subcmd__shell"
                ;;
            devros__subcmd__env,show)
                cmd="devros__subcmd__env__subcmd__show"
                ;;
            devros__subcmd__env,why)
                cmd="devros__subcmd__env__subcmd__why"
                ;;
            devros__subcmd__env__subcmd__help,diff)
                cmd="devros__subcmd__env__subcmd__help__subcmd__diff"
                ;;
            devros__subcmd__env__subcmd__help,help)
                cmd="devros__subcmd__env__subcmd__help__subcmd__help"
                ;;
            devros__subcmd__env__subcmd__help,shell)
                cmd="devros__subcmd__env__subcmd__help__subcmd__shell"
                ;;
            devros__subcmd__env__subcmd__help,show)
                cmd="devros__subcmd__env__subcmd__help__subcmd__show"
                ;;
            devros__subcmd__env__subcmd__help,why)
                cmd="devros__subcmd__env__subcmd__help__subcmd__why"
                ;;
            devros__subcmd__export,cmake)
                cmd="devros__subcmd__export__subcmd__cmake"
                ;;
            devros__subcmd__export,help)
                cmd="devros__subcmd__export__subcmd__help"
                ;;
            devros__subcmd__export,vscode)
                cmd="devros__subcmd__export__subcmd__vscode"
                ;;
            devros__subcmd__export__subcmd__help,cmake)
                cmd="devros__subcmd__export__subcmd__help__subcmd__cmake"
                ;;
            devros__subcmd__export__subcmd__help,help)
                cmd="devros__subcmd__export__subcmd__help__subcmd__help"
                ;;
            devros__subcmd__export__subcmd__help,vscode)
                cmd="devros__subcmd__export__subcmd__help__subcmd__vscode"
                ;;
            devros__subcmd__help,allow)
                cmd="devros__subcmd__help__subcmd__allow"
                ;;
            devros__subcmd__help,build)
                cmd="devros__subcmd__help__subcmd__build"
                ;;
            devros__subcmd__help,bundle)
                cmd="devros__subcmd__help__subcmd__bundle"
                ;;
            devros__subcmd__help,cd)
                cmd="devros__subcmd__help__subcmd__cd"
                ;;
            devros__subcmd__help,clean)
                cmd="devros__subcmd__help__subcmd__clean"
                ;;
            devros__subcmd__help,completions)
                cmd="devros__subcmd__help__subcmd__completions"
                ;;
            devros__subcmd__help,config)
                cmd="devros__subcmd__help__subcmd__config"
                ;;
            devros__subcmd__help,demo)
                cmd="devros__subcmd__help__subcmd__demo"
                ;;
            devros__subcmd__help,deny)
                cmd="devros__subcmd__help__subcmd__deny"
                ;;
            devros__subcmd__help,doctor)
                cmd="devros__subcmd__help__subcmd__doctor"
                ;;
            devros__subcmd__help,env)
                cmd="devros__subcmd__help__subcmd__env"
                ;;
            devros__subcmd__help,exec)
                cmd="devros__subcmd__help__subcmd__exec"
                ;;
            devros__subcmd__help,export)
                cmd="devros__subcmd__help__subcmd__export"
                ;;
            devros__subcmd__help,graph)
                cmd="devros__subcmd__help__subcmd__graph"
                ;;
            devros__subcmd__help,help)
                cmd="devros__subcmd__help__subcmd__help"
                ;;
            devros__subcmd__help,hook)
                cmd="devros__subcmd__help__subcmd__hook"
                ;;
            devros__subcmd__help,info)
                cmd="devros__subcmd__help__subcmd__info"
                ;;
            devros__subcmd__help,init)
                cmd="devros__subcmd__help__subcmd__init"
                ;;
            devros__subcmd__help,list)
                cmd="devros__subcmd__help__subcmd__list"
                ;;
            devros__subcmd__help,log)
                cmd="devros__subcmd__help__subcmd__log"
                ;;
            devros__subcmd__help,pin)
                cmd="devros__subcmd__help__subcmd__pin"
                ;;
            devros__subcmd__help,reload)
                cmd="devros__subcmd__help__subcmd__reload"
                ;;
            devros__subcmd__help,run)
                cmd="devros__subcmd__help__subcmd__run"
                ;;
            devros__subcmd__help,status)
                cmd="devros__subcmd__help__subcmd__status"
                ;;
            devros__subcmd__help,store)
                cmd="devros__subcmd__help__subcmd__store"
                ;;
            devros__subcmd__help,sync)
                cmd="devros__subcmd__help__subcmd__sync"
                ;;
            devros__subcmd__help,test)
                cmd="devros__subcmd__help__subcmd__test"
                ;;
            devros__subcmd__help,test-result)
                cmd="devros__subcmd__help__subcmd__test__subcmd__result"
                ;;
            devros__subcmd__help,unpin)
                cmd="devros__subcmd__help__subcmd__unpin"
                ;;
            devros__subcmd__help,use)
                cmd="devros__subcmd__help__subcmd__use"
                ;;
            devros__subcmd__help,verify)
                cmd="devros__subcmd__help__subcmd__verify"
                ;;
            devros__subcmd__help,watch)
                cmd="devros__subcmd__help__subcmd__watch"
                ;;
            devros__subcmd__help__subcmd__env,diff)
                cmd="devros__subcmd__help__subcmd__env__subcmd__diff"
                ;;
            devros__subcmd__help__subcmd__env,shell)
                cmd="devros__subcmd__help__subcmd__env__subcmd__shell"
                ;;
            devros__subcmd__help__subcmd__env,show)
                cmd="devros__subcmd__help__subcmd__env__subcmd__show"
                ;;
            devros__subcmd__help__subcmd__env,why)
                cmd="devros__subcmd__help__subcmd__env__subcmd__why"
                ;;
            devros__subcmd__help__subcmd__export,cmake)
                cmd="devros__subcmd__help__subcmd__export__subcmd__cmake"
                ;;
            devros__subcmd__help__subcmd__export,vscode)
                cmd="devros__subcmd__help__subcmd__export__subcmd__vscode"
                ;;
            devros__subcmd__help__subcmd__store,gc)
                cmd="devros__subcmd__help__subcmd__store__subcmd__gc"
                ;;
            devros__subcmd__help__subcmd__store,keygen)
                cmd="devros__subcmd__help__subcmd__store__subcmd__keygen"
                ;;
            devros__subcmd__help__subcmd__store,push)
                cmd="devros__subcmd__help__subcmd__store__subcmd__push"
                ;;
            devros__subcmd__help__subcmd__store,status)
                cmd="devros__subcmd__help__subcmd__store__subcmd__status"
                ;;
            devros__subcmd__help__subcmd__store,verify)
                cmd="devros__subcmd__help__subcmd__store__subcmd__verify"
                ;;
            devros__subcmd__store,gc)
                cmd="devros__subcmd__store__subcmd__gc"
                ;;
            devros__subcmd__store,help)
                cmd="devros__subcmd__store__subcmd__help"
                ;;
            devros__subcmd__store,keygen)
                cmd="devros__subcmd__store__subcmd__keygen"
                ;;
            devros__subcmd__store,push)
                cmd="devros__subcmd__store__subcmd__push"
                ;;
            devros__subcmd__store,status)
                cmd="devros__subcmd__store__subcmd__status"
                ;;
            devros__subcmd__store,verify)
                cmd="devros__subcmd__store__subcmd__verify"
                ;;
            devros__subcmd__store__subcmd__help,gc)
                cmd="devros__subcmd__store__subcmd__help__subcmd__gc"
                ;;
            devros__subcmd__store__subcmd__help,help)
                cmd="devros__subcmd__store__subcmd__help__subcmd__help"
                ;;
            devros__subcmd__store__subcmd__help,keygen)
                cmd="devros__subcmd__store__subcmd__help__subcmd__keygen"
                ;;
            devros__subcmd__store__subcmd__help,push)
                cmd="devros__subcmd__store__subcmd__help__subcmd__push"
                ;;
            devros__subcmd__store__subcmd__help,status)
                cmd="devros__subcmd__store__subcmd__help__subcmd__status"
                ;;
            devros__subcmd__store__subcmd__help,verify)
                cmd="devros__subcmd__store__subcmd__help__subcmd__verify"
                ;;
            *)
                ;;
        esac
    done

    case "${cmd}" in
        devros)
            opts="-C -h -V --log-base --help --version build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 1 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__allow)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__build)
            opts="-j -v -C -h --symlink-install --no-symlink-install --continue-on-error --no-continue-on-error --cargo-args --force --no-store --explain --dry-run --no-install --save --timings --allow-overriding --message-format --jobs --parallel-workers --executor --merge-install --no-merge-install --verbose --event-handlers --build-base --install-base --log-base --profile --release --cmake-args --ament-cmake-args --catkin-cmake-args --make-flags --cmake-target --cmake-target-skip-unavailable --force-cmake --cmake-clean-cache --cmake-force-configure --cmake-clean-first --no-export-compile-commands --no-cmake-speedups --base-paths --paths --metas --ignore-user-meta --packages-ignore --packages-ignore-regex --this --since --packages-select --packages-select-regex --packages-skip --packages-skip-regex --packages-up-to --packages-up-to-regex --packages-skip-up-to --packages-above --packages-above-depth --packages-above-and-dependencies --packages-select-by-dep --packages-skip-by-dep --packages-start --packages-end --packages-select-build-failed --packages-skip-build-finished --packages-select-test-failures --packages-skip-test-passed --mixin --mixin-files --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --cargo-args)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --explain)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --allow-overriding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --message-format)
                    COMPREPLY=($(compgen -W "text json" -- "${cur}"))
                    return 0
                    ;;
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --parallel-workers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --executor)
                    COMPREPLY=($(compgen -W "parallel sequential" -- "${cur}"))
                    return 0
                    ;;
                --event-handlers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --cmake-args)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --ament-cmake-args)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --catkin-cmake-args)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --make-flags)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --cmake-target)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --base-paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metas)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --since)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-depth)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-and-dependencies)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-start)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-end)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin-files)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__bundle)
            opts="-j -v -C -h --strip --env --jobs --parallel-workers --executor --merge-install --no-merge-install --verbose --event-handlers --build-base --install-base --log-base --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --env)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --parallel-workers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --executor)
                    COMPREPLY=($(compgen -W "parallel sequential" -- "${cur}"))
                    return 0
                    ;;
                --event-handlers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__cd)
            opts="-C -h --print --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__clean)
            opts="-C -h --this --dry-run --build-base --install-base --log-base --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__completions)
            opts="-C -h --help bash zsh fish"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__config)
            opts="-C -h --all --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__demo)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__deny)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__doctor)
            opts="-C -h --all --format --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --format)
                    COMPREPLY=($(compgen -W "text json" -- "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env)
            opts="-C -h --help shell setup show diff why help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__diff)
            opts="-C -h --package --underlay-only --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --package)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__help)
            opts="shell show diff why help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__help__subcmd__diff)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__help__subcmd__help)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__help__subcmd__shell)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__help__subcmd__show)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__help__subcmd__why)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__shell)
            opts="-C -h --shell --package --underlay-only --profile --release --prefix --local --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --shell)
                    COMPREPLY=($(compgen -W "bash zsh fish sh" -- "${cur}"))
                    return 0
                    ;;
                --package)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --prefix)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__show)
            opts="-C -h --format --package --underlay-only --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --format)
                    COMPREPLY=($(compgen -W "dotenv json" -- "${cur}"))
                    return 0
                    ;;
                --package)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__env__subcmd__why)
            opts="-C -h --package --underlay-only --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --package)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__exec)
            opts="-C -h --package --underlay-only --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --package)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__export)
            opts="-C -h --help cmake vscode help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__export__subcmd__cmake)
            opts="-C -h --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__export__subcmd__help)
            opts="cmake vscode help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__export__subcmd__help__subcmd__cmake)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__export__subcmd__help__subcmd__help)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__export__subcmd__help__subcmd__vscode)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__export__subcmd__vscode)
            opts="-C -h --no-build --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__graph)
            opts="-C -h --dot --density --legend --dot-cluster --dot-include-skipped --build-base --profile --release --base-paths --paths --metas --ignore-user-meta --packages-ignore --packages-ignore-regex --this --since --packages-select --packages-select-regex --packages-skip --packages-skip-regex --packages-up-to --packages-up-to-regex --packages-skip-up-to --packages-above --packages-above-depth --packages-above-and-dependencies --packages-select-by-dep --packages-skip-by-dep --packages-start --packages-end --packages-select-build-failed --packages-skip-build-finished --packages-select-test-failures --packages-skip-test-passed --mixin --mixin-files --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --base-paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metas)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --since)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-depth)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-and-dependencies)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-start)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-end)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin-files)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help)
            opts="build run test test-result watch log clean store verify env exec list graph info config bundle export doctor init sync demo hook allow deny status use cd pin unpin reload completions help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__allow)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__build)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__bundle)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__cd)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__clean)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__completions)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__config)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__demo)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__deny)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__doctor)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__env)
            opts="shell show diff why"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__env__subcmd__diff)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__env__subcmd__shell)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__env__subcmd__show)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__env__subcmd__why)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__exec)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__export)
            opts="cmake vscode"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__export__subcmd__cmake)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__export__subcmd__vscode)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__graph)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__help)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__hook)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__info)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__init)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__list)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__log)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__pin)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__reload)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__run)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__status)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__store)
            opts="status gc verify keygen push"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__store__subcmd__gc)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__store__subcmd__keygen)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__store__subcmd__push)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__store__subcmd__status)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__store__subcmd__verify)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__sync)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__test)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__test__subcmd__result)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__unpin)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__use)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__verify)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__help__subcmd__watch)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__hook)
            opts="-C -h --help bash zsh fish"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__info)
            opts="-C -h --build-base --profile --release --base-paths --paths --metas --ignore-user-meta --packages-ignore --packages-ignore-regex --this --since --packages-select --packages-select-regex --packages-skip --packages-skip-regex --packages-up-to --packages-up-to-regex --packages-skip-up-to --packages-above --packages-above-depth --packages-above-and-dependencies --packages-select-by-dep --packages-skip-by-dep --packages-start --packages-end --packages-select-build-failed --packages-skip-build-finished --packages-select-test-failures --packages-skip-test-passed --mixin --mixin-files --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --base-paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metas)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --since)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-depth)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-and-dependencies)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-start)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-end)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin-files)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__init)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__list)
            opts="-t -n -p -C -h --topological-order --names-only --paths-only --format --build-base --profile --release --base-paths --paths --metas --ignore-user-meta --packages-ignore --packages-ignore-regex --this --since --packages-select --packages-select-regex --packages-skip --packages-skip-regex --packages-up-to --packages-up-to-regex --packages-skip-up-to --packages-above --packages-above-depth --packages-above-and-dependencies --packages-select-by-dep --packages-skip-by-dep --packages-start --packages-end --packages-select-build-failed --packages-skip-build-finished --packages-select-test-failures --packages-skip-test-passed --mixin --mixin-files --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --format)
                    COMPREPLY=($(compgen -W "text json" -- "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --base-paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metas)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --since)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-depth)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-and-dependencies)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-start)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-end)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin-files)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__log)
            opts="-n -C -h --this --build --test --runs --build-base --install-base --log-base --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --runs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -n)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__pin)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__reload)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__run)
            opts="-j -v -C -h --prefix --sudo --no-build --jobs --parallel-workers --executor --merge-install --no-merge-install --verbose --event-handlers --build-base --install-base --log-base --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --prefix)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --parallel-workers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --executor)
                    COMPREPLY=($(compgen -W "parallel sequential" -- "${cur}"))
                    return 0
                    ;;
                --event-handlers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__status)
            opts="-C -h --format --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --format)
                    COMPREPLY=($(compgen -W "text json" -- "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store)
            opts="-C -h --help status gc verify keygen push help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__gc)
            opts="-C -h --all --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__help)
            opts="status gc verify keygen push help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__help__subcmd__gc)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__help__subcmd__help)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__help__subcmd__keygen)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__help__subcmd__push)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__help__subcmd__status)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__help__subcmd__verify)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__keygen)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__push)
            opts="-C -h --key --build-base --install-base --log-base --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --key)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__status)
            opts="-C -h --format --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --format)
                    COMPREPLY=($(compgen -W "text json" -- "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__store__subcmd__verify)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__sync)
            opts="-n -j -C -h --shallow --freeze --locked --install --skip-keys --dry-run --jobs --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --skip-keys)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__test)
            opts="-j -v -C -h --changed --all --no-isolate --isolate --no-build --coverage --no-store --ctest-args --pytest-args --python-testing --retest-until-pass --retest-until-fail --test-timeout --abort-on-error --return-code-on-test-failure --message-format --jobs --parallel-workers --executor --merge-install --no-merge-install --verbose --event-handlers --build-base --install-base --log-base --profile --release --base-paths --paths --metas --ignore-user-meta --packages-ignore --packages-ignore-regex --this --since --packages-select --packages-select-regex --packages-skip --packages-skip-regex --packages-up-to --packages-up-to-regex --packages-skip-up-to --packages-above --packages-above-depth --packages-above-and-dependencies --packages-select-by-dep --packages-skip-by-dep --packages-start --packages-end --packages-select-build-failed --packages-skip-build-finished --packages-select-test-failures --packages-skip-test-passed --mixin --mixin-files --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --ctest-args)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --pytest-args)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --python-testing)
                    COMPREPLY=($(compgen -W "pytest unittest" -- "${cur}"))
                    return 0
                    ;;
                --retest-until-pass)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --retest-until-fail)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --test-timeout)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --message-format)
                    COMPREPLY=($(compgen -W "text json" -- "${cur}"))
                    return 0
                    ;;
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --parallel-workers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --executor)
                    COMPREPLY=($(compgen -W "parallel sequential" -- "${cur}"))
                    return 0
                    ;;
                --event-handlers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --base-paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metas)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --since)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-depth)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-and-dependencies)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-start)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-end)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin-files)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__test__subcmd__result)
            opts="-v -C -h --all --verbose --result-files-only --test-result-base --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --test-result-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__unpin)
            opts="-C -h --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__use)
            opts="-C -h --save --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__verify)
            opts="-j -v -C -h --jobs --parallel-workers --executor --merge-install --no-merge-install --verbose --event-handlers --build-base --install-base --log-base --profile --release --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --parallel-workers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --executor)
                    COMPREPLY=($(compgen -W "parallel sequential" -- "${cur}"))
                    return 0
                    ;;
                --event-handlers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        devros__subcmd__watch)
            opts="-j -v -C -h --test --no-isolate --stop-timeout --poll --message-format --jobs --parallel-workers --executor --merge-install --no-merge-install --verbose --event-handlers --build-base --install-base --log-base --profile --release --base-paths --paths --metas --ignore-user-meta --packages-ignore --packages-ignore-regex --this --since --packages-select --packages-select-regex --packages-skip --packages-skip-regex --packages-up-to --packages-up-to-regex --packages-skip-up-to --packages-above --packages-above-depth --packages-above-and-dependencies --packages-select-by-dep --packages-skip-by-dep --packages-start --packages-end --packages-select-build-failed --packages-skip-build-finished --packages-select-test-failures --packages-skip-test-passed --mixin --mixin-files --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --stop-timeout)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --message-format)
                    COMPREPLY=($(compgen -W "text json" -- "${cur}"))
                    return 0
                    ;;
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --parallel-workers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --executor)
                    COMPREPLY=($(compgen -W "parallel sequential" -- "${cur}"))
                    return 0
                    ;;
                --event-handlers)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --build-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --install-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --log-base)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --profile)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --base-paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --paths)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metas)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-ignore-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --since)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-up-to-regex)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-up-to)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-depth)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-above-and-dependencies)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-select-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-skip-by-dep)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-start)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --packages-end)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mixin-files)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -C)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
    esac
}

if [[ "${BASH_VERSINFO[0]}" -eq 4 && "${BASH_VERSINFO[1]}" -ge 4 || "${BASH_VERSINFO[0]}" -gt 4 ]]; then
    complete -F _devros -o nosort -o bashdefault -o default devros
else
    complete -F _devros -o bashdefault -o default devros
fi
