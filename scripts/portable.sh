#!/bin/sh
# portable.sh TARGET_DIR: builds the portable module, in TARGET_DIR/release. Exits with 3 if the tools for it are missing.
set -eu
target=wasm32-unknown-unknown
output=$1/release/lua-widow-control-portable.lua
sh scripts/wasm.sh "$1" || { status=$?; rm -f "$output"; exit $status; }
trap 'rm -f "$output.code" "$output.notices" "$output.new"' EXIT
cargo run --quiet --release --locked --package wasm-to-lua -- \
    "$1/$target/portable/lua_widow_control.wasm" src/host/portable/host.lua "$output.code"

# People copy this file on its own, so it carries the notices of what is in it.
sh scripts/notices.sh $target >"$output.notices"
{ LC_ALL=C sed 's/©/(c)/g; s/^/-- /' "$output.notices" && echo && cat "$output.code"; } >"$output.new"
mv -f "$output.new" "$output"
