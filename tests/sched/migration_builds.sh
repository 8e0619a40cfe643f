#!/usr/bin/env bash
# Builds the migration check with GCC and Clang under link-time optimisation, static and shared,
# where a compiler has the best chance of keeping a thread's address across a switch. Prints TAP.
#
# Usage: migration_builds.sh SOURCE_ROOT LIBRARY_SOURCE...
set -u

root=$1
shift
sources=()
batch=
for source in "$@"; do
    # The check needs neither I/O, nor libnuma, nor libdw.
    source=${source/%\/libnuma.cc//no_libnuma.cc}
    source=$(realpath "${source/%\/libdw.cc//no_libdw.cc}")
    case $source in
    */runtime/io/*) ;;
    */runtime/*.cc) batch+="#include \"$source\""$'\n' ;;
    *) sources+=("$source") ;;
    esac
done
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1
printf '%s' "$batch" >library.cc
sources+=(library.cc)

main=$root/tests/sched/migration_main.cc
flags=(-std=c++20 -O2 -flto -fPIC -pthread -I"$root/include" -I"$root/include/baton/libc")

build_objects() {
    rm -f ./*.o
    "$1" "${flags[@]}" -fvisibility=hidden -I"$root/runtime" -c "${sources[@]}"
}

run_static() {
    "$1" "${flags[@]}" "$main" ./*.o -o static && timeout 100 ./static
}

run_shared() {
    "$1" "${flags[@]}" -shared ./*.o -o libbaton.so &&
        "$1" "${flags[@]}" "$main" -L. -lbaton -Wl,-rpath,"$scratch" -o shared &&
        timeout 100 ./shared
}

echo 1..4
for compiler in g++ clang++; do
    if ! echo 'int main() {}' | "$compiler" -flto -x c++ - -o probe 2>/dev/null; then
        echo "ok - $compiler static # SKIP no $compiler with link-time optimisation"
        echo "ok - $compiler shared # SKIP no $compiler with link-time optimisation"
        continue
    fi
    build_objects "$compiler" >&2
    for linkage in static shared; do
        if "run_$linkage" "$compiler" >&2; then
            echo "ok - $compiler $linkage"
        else
            echo "not ok - $compiler $linkage"
        fi
    done
done
