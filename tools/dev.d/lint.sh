# `tools/dev lint`. Every check runs, so that one pass shows all the findings.

# lint_files NAME PATTERN COMMAND...
# Runs COMMAND on those of `files` that match PATTERN, and adds NAME to `failed` if it fails.
lint_files() {
    local file chosen=()
    for file in "${files[@]}"; do
        [[ ! $file =~ $2 ]] || chosen+=("$file")
    done
    ((${#chosen[@]})) || return 0
    say "$1 (${#chosen[@]} files)"
    "${@:3}" "${chosen[@]}" || failed+=("$1")
}

# Builds the library with clang++, which also writes the commands that clang-tidy reads.
build_with_clang() (
    CXX=clang++ BATON_WERROR=1 \
        build lint runtime/libbaton.a -Dbuildtype=debug -Dtests=enabled -Dbenchmarks=true
)

# A header is checked with each source that includes it, and its findings come up each time.
drop_repeated_findings() {
    awk '/ generated\.$/ { repeat = 0; next } / error: / { repeat = seen[$0]++ } !repeat'
}

run_clang_tidy() {
    build_with_clang || return
    python3 tools/testing/tidy.py "$BATON_BUILD_ROOT/lint" "$@" | drop_repeated_findings
}

# This machine's build has no commands for these files.
run_clang_tidy_for_aarch64() {
    clang-tidy --quiet "$@" -- --target=aarch64-linux-gnu -std=c++20 -Wall -Wextra -Iinclude 2>&1 |
        drop_repeated_findings
}

# The parts of tools/dev share variables, so they are checked through the script that reads them.
run_shellcheck() {
    printf '%s\n' "${@/#tools\/dev.d\/*/tools/dev}" | sort -u |
        xargs -d '\n' shellcheck --external-sources --check-sourced
}

run_gofmt() {
    local changes
    changes=$(gofmt -d "$@") || return
    [[ -z $changes ]] || { printf '%s\n' "$changes" && return 1; }
}

run_go_vet() {
    local folder status=0
    while read -r folder; do
        (cd "$folder" && go vet ./*.go) || status=1
    done < <(dirname -- "$@" | sort -u)
    return "$status"
}

command_lint() {
    local files=() failed=() file
    for file; do
        [[ -e $file ]] || die "there is no file or directory \"$file\""
        files+=("$(realpath --relative-to="$root" -- "$file")")
    done
    require_packages lint
    cd "$root" || exit
    ((${#files[@]})) || files=(.ci arch docs include perf runtime tests tools)
    mapfile -d '' files < <(find "${files[@]}" -type f -print0 | sort -z)

    # Neither clang-format nor clang-tidy can read μC++.
    mapfile -t files < <(printf '%s\n' "${files[@]}" | grep -Ev '^(docs|perf|tests)/.*ucpp.*\.(cc|h)$')
    lint_files clang-format '\.(c|cc|h)$' clang-format --dry-run --Werror
    lint_files shellcheck '\.sh$|^tools/dev$|^\.ci/run$' run_shellcheck
    lint_files flake8 '\.py$' flake8
    lint_files mypy '^(docs|perf|tools)/.*\.py$' mypy --strict --cache-dir "$BATON_BUILD_ROOT/mypy"
    lint_files gofmt '\.go$' run_gofmt
    lint_files 'go vet' '\.go$' run_go_vet
    lint_files 'clang-tidy for AArch64' '/aarch64/.*\.cc$' run_clang_tidy_for_aarch64
    mapfile -t files < <(printf '%s\n' "${files[@]}" | grep -v /aarch64/)
    lint_files clang-tidy '\.cc$' run_clang_tidy
    ((${#failed[@]} == 0)) || die "these checks failed: ${failed[*]}"
}
