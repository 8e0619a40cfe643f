# `tools/dev run`. The program replaces this script, and so gets its input, signals and status.

build_for_run() {
    require_packages run
    build release "$1" -Dbuildtype=release -Dbenchmarks=false
}

run_example() {
    build_for_run docs/examples/word_count
    exec "$BATON_BUILD_ROOT/release/docs/examples/word_count" "$@"
}

run_file() {
    local file=$1
    [[ -e $file ]] || die "there is no file or directory \"$file\""
    build_for_run compiler

    # Sources of one name in two places must not share a program.
    local place name=${file##*/}
    place=$(realpath -- "$file" | cksum)
    local program=$BATON_BUILD_ROOT/programs/${place%% *}/${name%.?*}
    mkdir -p -- "${program%/*}"

    # The compiler would read a name that starts with @ as a file of options.
    [[ $file != @* ]] || file=./$file
    # An earlier run may still be using the program, so it is replaced in one step.
    "$BATON_BUILD_ROOT/release/tools/compiler/baton++" -multi -nodebug -std=c++20 -O2 -g -Wall \
        -x c++ "$file" -o "$program.$$" </dev/null >&2 || die "could not build \"$1\""
    mv -f -- "$program.$$" "$program"
    exec "$program" "${@:2}"
}

command_run() {
    if [[ ${1:-} == -- ]]; then
        run_example "${@:2}"
    elif [[ $# == 0 || $1 == -* || -d $1 ]]; then
        run_example "$@"
    else
        run_file "$@"
    fi
}
