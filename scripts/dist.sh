#!/bin/sh
# dist.sh BUILD ZIP: packs the TDS tree, with the library and launcher in BUILD.
set -eu
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
mkdir -p "$(dirname "$2")"
zip=$(cd "$(dirname "$2")" && pwd)/$(basename "$2")
sh scripts/tree.sh install "$tree" "$1"
rm -f "$zip"
(cd "$tree" && zip -qr "$zip" .)
echo "Wrote $2"
