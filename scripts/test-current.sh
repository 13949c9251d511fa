#!/bin/sh
# test-current.sh RELEASE [FILTER...]: runs the test suite on the TeX Live of a Debian release, trixie or sid, in a chroot
# that it makes on first use. Needs root. The tests are compiled here and run there, from a copy of the checkout at the
# same path. The tests for ConTeXt then run again in LuaMetaTeX, with its own. LWC_BACKEND=lmtx runs only those.
# SLICE may name a file of filters for the run in LuaTeX alone, which then uses only the native module where a test can.
set -eu
debian=$1
shift
root=$(sh scripts/chroot.sh "$debian")

compile() {
    cargo test --release --locked --package lua-widow-control --test "$1" --no-run --message-format=json |
        sed -n "s/.*\"executable\":\"\([^\"]*\/$1-[^\"]*\)\".*/\1/p"
}
suite=$(compile suite)
lmtx=$(compile lmtx)
release=$(dirname "$(dirname "$suite")")
rm -rf "${root:?}$PWD"
mkdir -p "$root$PWD" "$root$release/deps" "$root$(dirname "$release")/tmp"
tar -c --exclude=./target --exclude=./build --exclude=./.git . | tar -x -C "$root$PWD"
cp "$suite" "$lmtx" "$release/deps/liblua_widow_control.so" "$root$release/deps/"
cp "$release/lwc" "$release/lua-widow-control-portable.lua" "$release/lua-widow-control-notices.txt" "$root$release/"

# shellcheck disable=SC2016 # the inner shell expands these
sh scripts/chroot.sh "$debian" '
    cd "$1"
    suite=$2 lmtx=$3 SLICE=$5 status=0
    export LWC_BACKEND="$4"
    shift 5
    luatex --version | head -n 1
    luametatex --version | head -n 1
    if [ -n "$SLICE" ]; then
        filters=$(sed "/^#/d" "$SLICE")
        LWC_BACKEND=native "$suite" $filters || status=1
    elif [ "$LWC_BACKEND" != lmtx ]; then
        "$suite" "$@" || status=1
    fi
    [ "${LWC_BACKEND:-lmtx}" = lmtx ] || exit $status
    # The names of the tests for ConTeXt, among those that were asked for.
    names=$("$suite" --list "$@" | sed -n "/context/s/: test$//p")
    [ -z "$names" ] || LWC_BACKEND=lmtx "$suite" --exact $names || status=1
    "$lmtx" "$@" || status=1
    exit $status' "$PWD" "$suite" "$lmtx" "${LWC_BACKEND:-}" "${SLICE:-}" "$@"
