#!/bin/sh
# portable.sh TARGET_DIR: builds the portable module, in TARGET_DIR/release. Exits with 3 if the tools for it are missing.
set -eu
output=$1/release/lua-widow-control-portable.lua
sh scripts/wasm.sh "$1" || { status=$?; rm -f "$output"; exit $status; }
cargo run --quiet --release --locked --package wasm-to-lua -- \
    "$1/wasm32-unknown-unknown/portable/lua_widow_control.wasm" src/host/portable/host.lua "$output.new"
mv -f "$output.new" "$output"
