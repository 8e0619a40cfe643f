# What tools/dev says goes to standard error: standard output belongs to the program that it runs.

say() {
    printf 'tools/dev: %s\n' "$*" >&2
}

die() {
    say "$@"
    exit 1
}

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) && return
    printf '%s\n' "$output" >&2
    return 1
}
