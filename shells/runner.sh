# shellcheck shell=sh
# The loop of the child shell that runs script hooks. It evaluates each line from descriptor 8, and
# answers on descriptor 9. Scripts find no input, and what they print goes to stderr.

exec 8<&0 9>&1 </dev/null >&2

# Prints the next $1 bytes. `read` could take them too, but with a system call for each.
_devros_read() {
    command -p head -c "$1" <&8
}

_devros_variables() {
    /usr/bin/env -0 >&9 && printf . >&9
}

while IFS= read -r _devros_line <&8; do
    eval "$_devros_line"
    set +a
    printf '\0\0devros\0' >&9
done
