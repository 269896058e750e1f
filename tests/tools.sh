# shellcheck shell=bash
# Installs the real tools that the tests and the benchmark drive. Meant to be sourced.

# shellcheck source=tests/need.sh
source "$(dirname "${BASH_SOURCE[0]}")/need.sh"

need_debian ament-cmake catkin ccache cmake distcc fish g++ gdb git make nginx ninja-build \
    openssl pkg-config procps python3-argcomplete python3-dev python3-pytest python3-setuptools \
    python3-venv python3-wheel strace time tmux zsh zstd
need_debian rosidl-cmake rosidl-generator-c-cpp
need_debian bindfs bubblewrap python3-rosdep2 sudo vcstool
need_venv oracle colcon-common-extensions colcon-mixin
need_venv oracle-cargo cargo-ament-build colcon-common-extensions colcon-ros-cargo
need_venv coverage coverage 'gcovr>=8.9' pytest-cov
need_debian busybox-static clang clangd fakeroot golang-go iproute2 jq libclang-rt-dev
need_venv editor debugpy 'pyright[nodejs]'
need_venv newest 'setuptools>=80'
need_venv uv uv
need_venv rosdep 'rosdep>=0.25'
need_micromamba
need_conda conda direnv 'make>=4.4' 'ninja>=1.13' starship
need_conda compiler "gcc_linux-$(uname -m | sed s/x86_//)"
for version in 2.17 2.28 2.34 2.39; do
    need_conda "glibc-$version" "sysroot_linux-$(uname -m | sed s/x86_//)=$version"
done
need_conda ubuntu-20.04 cmake=3.16
need_conda ubuntu-22.04 cmake=3.22 make=4.3 ninja=1.10 python=3.10 setuptools=59 wheel
need_conda ubuntu-24.04 cmake=3.28
need_conda latest 'cmake>=4.4' 'python>=3.14' 'setuptools>=80'
need_conda minio minio-server
