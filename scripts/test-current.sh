#!/bin/sh
# test-current.sh RELEASE [FILTER...]: runs the test suite on the TeX Live of a Debian release, trixie or sid, in a chroot
# that it makes on first use. Needs root. The tests are compiled here and run there, from a copy of the checkout at the
# same path. The tests for ConTeXt then run again in LuaMetaTeX, with its own. LWC_BACKEND=lmtx runs only those.
set -eu
debian=$1
shift
case $debian in
    trixie) root=${CHROOT:-/var/tmp/lwc-debian13} ;;
    sid) root=${CHROOT_SID:-/var/tmp/lwc-sid} ;;
    *) echo "There is no chroot for '$debian'. RELEASES may name trixie and sid." >&2; exit 2 ;;
esac
[ "$(id -u)" = 0 ] || { echo "Making and entering a chroot needs root: sudo -E make test-current" >&2; exit 1; }

# debootstrap removes its own folder when it has finished.
if [ ! -f "$root/etc/debian_version" ] || [ -d "$root/debootstrap" ]; then
    # shellcheck disable=SC2016 # apt expands this
    mirror=${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
    debootstrap --variant=minbase "$debian" "$root" ${mirror:+"$mirror"}
fi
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
cp "$release/lwc" "$release/lua-widow-control-portable.lua" "$root$release/"

# Chromium needs /proc and /dev. The mounts end with the namespace.
# shellcheck disable=SC2016 # the inner shells expand these
unshare --mount sh -ec '
    root=$1
    shift
    mount --rbind /proc "$root/proc"
    mount --rbind /dev "$root/dev"
    exec chroot "$root" /usr/bin/env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 \
        LWC_BACKEND="${LWC_BACKEND:-}" sh -ec "$@"' - "$root" '
    cd "$1"
    suite=$2 lmtx=$3 status=0
    shift 3
    sh scripts/need.sh test
    mtxrun --generate >/dev/null
    context --luatex --generate >/dev/null
    context --make en >/dev/null
    context --luatex --make en >/dev/null
    # Otherwise the first test to need the index of fonts builds it, and logs warnings that its twin does not.
    mtxrun --script fonts --reload >/dev/null
    luatex --version | head -n 1
    luametatex --version | head -n 1
    [ "$LWC_BACKEND" = lmtx ] || "$suite" "$@" || status=1
    [ "${LWC_BACKEND:-lmtx}" = lmtx ] || exit $status
    # The names of the tests for ConTeXt, among those that were asked for.
    names=$("$suite" --list "$@" | sed -n "/context/s/: test$//p")
    [ -z "$names" ] || LWC_BACKEND=lmtx "$suite" --exact $names || status=1
    "$lmtx" "$@" || status=1
    exit $status' - "$PWD" "$suite" "$lmtx" "$@"
