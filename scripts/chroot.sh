#!/bin/sh
# chroot.sh RELEASE: makes a chroot of a Debian release, trixie or sid, ready for the tests, and prints its path.
# chroot.sh RELEASE SCRIPT [ARGUMENT...]: runs a shell script in it. Both need root.
set -eu
debian=$1
shift
case $debian in
    trixie) root=${CHROOT:-/var/tmp/lwc-debian13} ;;
    sid) root=${CHROOT_SID:-/var/tmp/lwc-sid} ;;
    *) echo "There is no chroot for '$debian'. RELEASES may name trixie and sid." >&2; exit 2 ;;
esac
[ "$(id -u)" = 0 ] || { echo "Making and entering a chroot needs root: sudo -E make test-current" >&2; exit 1; }

# Chromium needs /proc and /dev. The mounts end with the namespace.
enter() {
    script=$1
    shift
    # shellcheck disable=SC2016 # the inner shell expands these
    unshare --mount sh -ec '
        root=$1
        shift
        mount --rbind /proc "$root/proc"
        mount --rbind /dev "$root/dev"
        exec chroot "$root" /usr/bin/env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 sh -ec "$@"' \
        - "$root" "$script" - "$@"
}

if [ $# -gt 0 ]; then
    enter "$@"
    exit
fi

# debootstrap removes its own folder when it has finished.
if [ ! -f "$root/etc/debian_version" ] || [ -d "$root/debootstrap" ]; then
    # shellcheck disable=SC2016 # apt expands this
    mirror=${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
    debootstrap --variant=minbase "$debian" "$root" ${mirror:+"$mirror"} >&2
fi
cp scripts/need.sh "$root/root/need.sh"
# shellcheck disable=SC2016 # the inner shell expands this
enter '
    cd /root
    sh need.sh test
    [ ! -f formats-made ] || [ -n "$(find /var/lib/dpkg/status -newer formats-made)" ] || exit 0
    mtxrun --generate >/dev/null
    context --luatex --generate >/dev/null
    context --make en >/dev/null
    context --luatex --make en >/dev/null
    # Otherwise the first test to need the index of fonts builds it, and logs warnings that its twin does not.
    mtxrun --script fonts --reload >/dev/null
    touch formats-made' >&2
echo "$root"
