#!/bin/sh
# wasm.sh TARGET_DIR: compiles the crate to WebAssembly. Exits with 3 if no Rust for that target can be had.
# Rust's own target is first choice, and WASM_RUSTC may name a compiler that has it. Failing that, Debian's compiler is
# unpacked under TARGET_DIR, which needs no root, and builds the standard library from its source. Only that last way
# needs anything unstable.
set -eu
target=wasm32-unknown-unknown
mkdir -p "$1"
debian=$(cd "$1" && pwd)/debian-rust
oldest=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)

compile() {
    cargo rustc --locked --package lua-widow-control --lib --crate-type cdylib --features portable --profile portable \
        --target $target "$@" -- -Clink-arg=-zstack-size=131072
}

has_target() { ls "$("${RUSTC:-rustc}" --print target-libdir --target $target)"/libstd-*.rlib >/dev/null 2>&1; }

# Without a network, rustup waits for many minutes.
from_rustup() {
    command -v rustup >/dev/null || return 1
    limit=
    if command -v timeout >/dev/null; then limit="timeout ${RUSTUP_SECONDS:-90}"; fi
    $limit rustup target add $target && has_target
}

# unpack COMPILER LIBRARY SOURCE: these Debian packages, and whatever they need that is not installed.
unpack() {
    version=$(LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
    [ -n "$version" ] && dpkg --compare-versions "$version" ge "$oldest" || return 1
    shared=$(LC_ALL=C apt-cache depends "$2" | sed -n 's/^ *Depends: \(libstd-rust\)/\1/p')
    needed=$(LC_ALL=C apt-get -s install --no-install-recommends "$1" | sed -n 's/^Inst \([^ ]*\).*/\1/p')
    echo "Unpacking Debian's $1 $version in $debian"
    rm -rf "$debian.new"
    mkdir "$debian.new"
    # shellcheck disable=SC2086 # the lists are meant to be split
    (cd "$debian.new" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@" $shared $needed) || return 1
    for package in "$debian.new"/*.deb; do
        dpkg-deb -x "$package" "$debian.new" && rm "$package" || return 1
    done
    mv "$debian.new" "$debian"
}

from_debian() {
    command -v apt-get >/dev/null || return 1
    if [ "$(id -u)" = 0 ]; then apt-get -qq update || true; fi
    unpack rustc-web libstd-rust-web-dev rust-web-src || unpack rustc libstd-rust-dev rust-src
}

if [ -n "${WASM_RUSTC:-}" ]; then
    export RUSTC="$WASM_RUSTC"
    has_target || { echo "WASM_RUSTC names $RUSTC, which is no Rust with the target $target." >&2; exit 2; }
    compile
elif has_target || { [ ! -d "$debian" ] && from_rustup; }; then
    compile
elif [ -d "$debian" ] || from_debian; then
    # The linker of the usual Rust, or else the system's.
    linker=$(rustc --print target-libdir)/../bin/rust-lld
    [ -x "$linker" ] || linker=$(find "$debian/usr/bin" /usr/bin -name 'wasm-ld*' | head -n 1)
    if [ -z "$linker" ]; then
        sh scripts/need.sh linker || exit 3
        linker=wasm-ld
    fi
    LD_LIBRARY_PATH=$(printf '%s:' "$debian"/usr/lib/*-linux-* "$debian/usr/lib")${LD_LIBRARY_PATH:-$debian}
    export LD_LIBRARY_PATH RUSTC="$debian/usr/bin/rustc" RUSTC_BOOTSTRAP=1
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$linker"
    compile -Zbuild-std=std,panic_abort
else
    echo "Rust's target $target is missing, and neither rustup nor Debian's packages could supply it." >&2
    echo "Add it with: rustup target add $target" >&2
    exit 3
fi
