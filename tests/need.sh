# shellcheck shell=bash
# Functions that install a tool unless it is there. Those which do not come from Debian go into the
# folder DEVROS_TEST_TOOLS, which this exports. Meant to be sourced.

export DEVROS_TEST_TOOLS=${DEVROS_TEST_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/devros-test-tools}

need_debian() {
    local package missing=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing with apt-get: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >&2
}

# Whether the tools folder NAME was last filled with exactly the other arguments.
has_tools() {
    [[ $(cat "$DEVROS_TEST_TOOLS/$1/.contents" 2>/dev/null) == "${*:2}" ]]
}

# Debian's ament modules belong to its own interpreter, so every venv is made from that one.
need_venv() {
    has_tools "$@" && return
    local venv=$DEVROS_TEST_TOOLS/$1
    echo "Installing with pip into $venv: ${*:2}" >&2
    /usr/bin/python3 -m venv --clear --system-site-packages "$venv"
    "$venv/bin/pip" install --quiet "${@:2}"
    echo "${*:2}" >"$venv/.contents"
}

# Neither Debian nor Ubuntu has micromamba. PyPI has rattler, a library that can install it.
need_micromamba() {
    local folder=$DEVROS_TEST_TOOLS/micromamba
    export PATH=$PATH:$folder/bin
    command -v micromamba >/dev/null && return
    need_venv rattler py-rattler
    echo "Installing from conda-forge into $folder: micromamba" >&2
    "$DEVROS_TEST_TOOLS/rattler/bin/python" "$(dirname "${BASH_SOURCE[0]}")/micromamba.py" "$folder"
}

need_conda() {
    has_tools "$@" && return
    local folder=$DEVROS_TEST_TOOLS/$1
    echo "Installing from conda-forge into $folder: ${*:2}" >&2
    rm -rf "$folder"
    micromamba create --yes --quiet --prefix "$folder" --channel conda-forge "${@:2}" >&2
    echo "${*:2}" >"$folder/.contents"
}

# The Rust that Cargo.toml names as the oldest, with which releases are built. Raise that version
# only when conda-forge has the standard library for both processors.
need_release_rust() {
    local version
    version=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' "$(dirname "${BASH_SOURCE[0]}")/../Cargo.toml")
    need_conda release-rust "rust=$version" rust-std-{x86_64,aarch64}-unknown-linux-gnu
}
