# Adds up the closing lines of several test runs into one such line, and repeats their failures.

tally_passed=0 tally_failed=0 tally_skipped=0 tally_failures=()

# tallied COMMAND...
# A command that fails without counting a failure, as when its build breaks, counts as one.
tallied() {
    local log status=0 failures=0
    log=$(mktemp)
    "$@" | tee "$log" || status=$?
    if [[ $(tail -n 1 "$log") =~ ^([0-9]+)\ passed,\ ([0-9]+)\ failed(,\ ([0-9]+)\ skipped)?$ ]]; then
        failures=${BASH_REMATCH[2]}
        tally_passed=$((tally_passed + BASH_REMATCH[1]))
        tally_skipped=$((tally_skipped + ${BASH_REMATCH[4]:-0}))
    else
        status=1
    fi
    mapfile -t -O "${#tally_failures[@]}" tally_failures < <(grep -a '^failed ' "$log" | sort -u)
    rm -f -- "$log"
    ((status == 0 || failures != 0)) || failures=1
    tally_failed=$((tally_failed + failures))
    ((failures == 0))
}

print_tally() {
    local skipped=
    ((tally_skipped == 0)) || skipped=", $tally_skipped skipped"
    ((${#tally_failures[@]} == 0)) || printf '%s\n' "${tally_failures[@]}"
    echo "$tally_passed passed, $tally_failed failed$skipped"
}
