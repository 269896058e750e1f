# shellcheck shell=bash
# Installs the real tools that the tests and the benchmark drive. Meant to be sourced.

# shellcheck source=tests/need.sh
source "$(dirname "${BASH_SOURCE[0]}")/need.sh"

# The devros of a released commit, whose trees and state this one must go on opening.
need_release() {
    has_tools "$@" && return
    local folder=$DEVROS_TEST_TOOLS/$1
    echo "Building devros $2 into $folder" >&2
    rm -rf "$folder"
    mkdir -p "$folder/source"
    git -C "$(dirname "${BASH_SOURCE[0]}")/.." archive "$2" | tar -x -C "$folder/source"
    cargo install --quiet --debug --locked --path "$folder/source" --root "$folder"
    rm -rf "$folder/source"
    echo "$2" >"$folder/.contents"
}

need_debian ament-cmake catkin ccache cmake distcc fish g++ gdb git make nginx ninja-build \
    openssl pkg-config procps python3-argcomplete python3-dev python3-pytest python3-setuptools \
    python3-venv python3-wheel strace time tmux zsh zstd
need_debian python3-rosdep2 vcstool
need_venv oracle colcon-common-extensions colcon-mixin
need_venv oracle-cargo cargo-ament-build colcon-common-extensions colcon-ros-cargo
need_venv coverage coverage 'gcovr>=8.9' pytest-cov
need_debian clang clangd fakeroot jq libclang-rt-dev
need_venv editor debugpy 'pyright[nodejs]'
need_venv newest 'setuptools>=80'
need_micromamba
need_conda conda direnv 'make>=4.4' 'ninja>=1.13' starship
need_conda compiler "gcc_linux-$(uname -m | sed s/x86_//)"
for version in 2.28 2.34 2.39; do
    need_conda "glibc-$version" "sysroot_linux-$(uname -m | sed s/x86_//)=$version"
done
need_conda ubuntu-22.04 cmake=3.22 make=4.3 ninja=1.10 python=3.10 setuptools=59 wheel
need_conda ubuntu-24.04 cmake=3.28
need_conda latest 'cmake>=4.4' 'python>=3.14' 'setuptools>=80'
need_conda minio minio-server
need_release devros-0.1 3a2a3c3
