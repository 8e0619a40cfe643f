# `tools/dev test`: on this machine, under a sanitizer or an emulator, or in a guest with two NUMA nodes.

run_tests=(python3 "$root/tools/testing/run_tests.py")

test_options=(-Dbuildtype=debugoptimized -Dtests=enabled)

test_here() {
    require_packages test
    # `meson test` builds the test programs that `all` leaves out.
    build test all "${test_options[@]}"
    exec "${run_tests[@]}" "$BATON_BUILD_ROOT/test" "$@"
}

# test_sanitized SANITIZER [ARGS]
test_sanitized() {
    local name=${1:-} sanitizers
    case $name in
    address) sanitizers=address,undefined ;;
    thread) sanitizers=thread ;;
    *) die "--sanitize takes address or thread" ;;
    esac
    require_packages test sanitize
    # An instrumented baton++ would take longer to build than all the rest.
    build test tools/compiler/baton++ "${test_options[@]}"
    # Clang takes half as long as GCC, both to compile the tests and to start a task under
    # ThreadSanitizer. It leaves a sanitizer's symbols in a shared library to the program.
    CXX=clang++ build "$name" runtime/libbaton.a -Dbuildtype=plain -Doptimization=1 -Dtests=enabled \
        "-Db_sanitize=$sanitizers" -Db_lundef=false -Dcpp_args=-g1
    BATON_PLAIN_CXX=$BATON_BUILD_ROOT/test/tools/compiler/baton++ \
        exec "${run_tests[@]}" "$BATON_BUILD_ROOT/$name" --setup sanitized "${@:2}"
}

# emulate ARCH PROCESSOR PAGE_KIB [ARGS]
emulate() {
    echo "== $1 on qemu's $2, with $3 KiB pages"
    # A child forked beside other threads can find the lock of GLib's own allocator held.
    tallied env G_SLICE=always-malloc "QEMU_CPU=$2" "QEMU_PAGESIZE=$(($3 * 1024))" \
        "${run_tests[@]}" "$BATON_BUILD_ROOT/$1" "${@:4}" || true
}

# test_cross ARCH [ARGS]
test_cross() {
    local arch=${1:-} options=(-Dbuildtype=plain -Doptimization=1 -Dtests=enabled)
    [[ $arch == aarch64 || $arch == riscv64 ]] || die "--arch takes aarch64 or riscv64"
    shift
    require_packages "$arch"
    [[ $arch != aarch64 ]] || options+=(-Dcpp_args=-mbranch-protection=standard)
    build "$arch" runtime/libbaton.a --cross-file "$root/arch/$arch/cross.ini" "${options[@]}"

    if [[ $arch == aarch64 ]]; then
        # LSE, BTI and PAC. The architecture's own signing algorithm is very slow to emulate.
        emulate aarch64 max,pauth-impdef=on 4 "$@"
        # None of the three. What the compiler wrote needs no second look.
        emulate aarch64 cortex-a53 16 --no-suite code --no-suite ucpp "$@"
        # With 64 KiB pages some of qemu's system calls fail with EFAULT, so only the parts are tested.
        (($#)) || emulate aarch64 neoverse-n1 64 parts
    else
        emulate riscv64 rv64 4 "$@"
    fi
    echo "== $arch in all"
    print_tally
    ((tally_failed == 0))
}

test_numa() {
    require_packages numa
    exec python3 "$root/tests/numa/guest.py" --build-root "$BATON_BUILD_ROOT" "$@"
}

command_test() {
    case ${1:-} in
    --all) test_here "${@:2}" ;;
    --arch) test_cross "${@:2}" ;;
    --arch=*) test_cross "${1#*=}" "${@:2}" ;;
    --sanitize) test_sanitized "${@:2}" ;;
    --sanitize=*) test_sanitized "${1#*=}" "${@:2}" ;;
    --numa) test_numa "${@:2}" ;;
    *) test_here --no-suite slow "$@" ;;
    esac
}
