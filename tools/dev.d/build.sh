# Keeps the Meson build folders configured and up to date.

BATON_BUILD_ROOT=$(realpath -m -- "${BATON_BUILD_ROOT:-$root/build}")
export BATON_BUILD_ROOT

# A shell that is set up for assignments may name baton++, which cannot build itself.
[[ ! ${CXX:-} =~ (^|/)(baton|u)\+\+( |$) ]] || unset CXX
read -r -a compiler <<<"${CXX:-c++}"

# configure FOLDER OPTION...
configure() {
    local folder=$1 werror=false
    [[ ${BATON_WERROR:-0} == 0 ]] || werror=true
    local options=("${@:2}" "-Dwerror=$werror")

    # Meson can change a folder's options, but neither its source tree nor its compiler.
    local fixed="$root ${CXX:-}" stamp=$folder/dev-settings mode=()
    local wanted=$fixed$'\n'${options[*]} found=
    [[ ! -e $stamp ]] || found=$(<"$stamp")
    [[ $found != "$wanted" ]] || return 0
    if [[ ${found%$'\n'*} == "$fixed" ]]; then
        mode=(--reconfigure)
    elif [[ -e $folder/meson-private/coredata.dat ]]; then
        mode=(--wipe)
    fi

    say "building in $folder"
    rm -f -- "$stamp"
    quietly meson setup "${mode[@]}" "${options[@]}" "$folder" "$root" || return
    printf '%s\n' "$wanted" >"$stamp"
}

# compile FOLDER TARGET
compile() {
    # Meson is talkative when a changed meson.build makes it run again.
    quietly ninja -C "$1" build.ninja || return
    ninja -C "$1" -n "$2" 2>/dev/null | grep -q 'no work to do' && return
    if [[ -t 2 ]]; then
        ninja -C "$1" "$2" >&2
    else
        # Only a terminal can show the progress on one line.
        ninja -C "$1" "$2" | sed -E '/^(\[[0-9]+\/[0-9]+\] |ninja: Entering)/d' >&2
    fi
}

# build NAME TARGET OPTION...
build() {
    local folder=$BATON_BUILD_ROOT/$1
    mkdir -p -- "$BATON_BUILD_ROOT"
    # Two builds at once would corrupt the folder.
    { flock 9 && configure "$folder" "${@:3}" && compile "$folder" "$2"; } \
        9>"$folder.lock" </dev/null || die "the build failed"
}
