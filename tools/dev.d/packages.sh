# Finds and installs the packages that a command needs.

package_users=(run test bench lint browser sanitize numa aarch64 riscv64)

# A row is a Debian package, what shows that it is there, and the commands that need it. Looking
# for the thing itself works on every distribution, and accepts a tool that was installed by hand.
package_table="
g++                    program  ${compiler[0]}         run test bench lint numa
meson                  program  meson                  run test bench lint numa aarch64 riscv64
ninja-build            program  ninja                  run test bench lint numa aarch64 riscv64
python3                program  python3                run test bench lint numa aarch64 riscv64
pkg-config             program  pkg-config             run test bench lint numa
liburing-dev           header   liburing.h             run test bench lint
libnuma-dev            header   numa.h                 run test bench lint numa
libdw-dev              header   elfutils/libdwfl.h     run test bench lint
systemtap-sdt-dev      header   sys/sdt.h              run test bench lint
libcli11-dev           header   CLI/CLI.hpp            test bench lint
libjsoncpp-dev         library  jsoncpp                test bench lint
libgtest-dev           header   gtest/gtest.h          test lint numa
libgmock-dev           header   gmock/gmock.h          test lint
cmake                  program  cmake                  test
gdb                    program  gdb                    test
make                   program  make                   test
git                    program  git                    test
valgrind               program  valgrind               test
linux-perf             program  perf                   test
chromium               program  chromium               browser
golang-go              program  go                     bench lint
libboost-context-dev   library  boost_context          bench lint
libboost-fiber-dev     library  boost_fiber            bench lint
libck-dev              header   ck_spinlock.h          bench lint
clang                  program  clang++                lint sanitize
libclang-rt-dev        runtime  thread                 sanitize
clang-format           program  clang-format           lint
clang-tidy             program  clang-tidy             lint
shellcheck             program  shellcheck             lint
flake8                 program  flake8                 lint
mypy                   program  mypy                   lint
g++-aarch64-linux-gnu  program  aarch64-linux-gnu-g++  aarch64 lint
g++-riscv64-linux-gnu  program  riscv64-linux-gnu-g++  riscv64
qemu-user              program  qemu-aarch64           aarch64
qemu-user              program  qemu-riscv64           riscv64
googletest             source   googletest             aarch64 riscv64
qemu-system-x86        program  qemu-system-x86_64     numa
cpio                   program  cpio                   numa
"

has_program() {
    command -v -- "$1" >/dev/null
}

has_header() {
    [[ -e /usr/include/$1 || -e /usr/include/$HOSTTYPE-linux-gnu/$1 ]] ||
        "${compiler[@]}" -E -x c++ - <<<"#include <$1>" &>/dev/null
}

has_library() {
    [[ $("${compiler[@]}" "-print-file-name=lib$1.so" 2>/dev/null) == /* ]]
}

has_runtime() {
    clang++ "-fsanitize=$1" -x c++ - -o /dev/null <<<"int main() {}" &>/dev/null
}

has_source() {
    [[ -d /usr/src/$1 ]]
}

# missing_packages COMMAND...
missing_packages() {
    local package kind name users command
    while read -r package kind name users; do
        for command; do
            if [[ " $users " == *" $command "* ]]; then
                "has_$kind" "$name" </dev/null || echo "$package"
                break
            fi
        done
    done <<<"$package_table"
}

install_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300)
    if [[ $(id -u) == 0 ]]; then
        say "installing $*"
    else
        has_program sudo || die "packages are missing. As root, run: apt-get install $*"
        say "installing $* (with sudo)"
        apt=(sudo "${apt[@]}")
    fi
    local install=("${apt[@]}" install --no-install-recommends "$@")
    "${install[@]}" </dev/null &>/dev/null && return

    # The lists may be absent or stale. An update that fails for one source can still be enough.
    say "updating the package lists"
    quietly "${apt[@]}" update || true
    quietly "${install[@]}" || die "could not install $*"
}

# require_packages COMMAND...
require_packages() {
    local command missing
    for command; do
        [[ " ${package_users[*]} " == *" $command "* ]] || die "there is no command \"$command\""
    done
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    has_program apt-get ||
        die "install these packages (the names are Debian's), then try again: ${missing[*]}"
    install_packages "${missing[@]}"
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} == 0)) || die "installed, but still not found (check PATH and CXX): ${missing[*]}"
}
