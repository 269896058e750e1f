# A tree's setup.fish and local_setup.fish. $local holds the flag for the second.

if not command -q devros
    echo 'error: fish needs devros on PATH to activate this tree' >&2
    echo '  help: install devros, or source setup.bash in bash and start fish from there' >&2
    return 1
end
command devros env shell --shell fish --prefix (status dirname) $local | source
