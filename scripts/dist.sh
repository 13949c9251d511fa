#!/bin/sh
# dist.sh BUILD DIST ZIP: packs what is in BUILD. DIST gets ZIP, a TDS tree for this system, and if there is a portable
# module, a TDS tree and a flat folder for any system.
set -eu
name=lua-widow-control
build=$1
mkdir -p "$2"
dist=$(cd "$2" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# pack TREE ZIP
pack() {
    chmod -R u+w,go-w,a+rX "$1"
    rm -f "$dist/$2"
    (cd "$1" && zip -qrX "$dist/$2" .)
    echo "Wrote $dist/$2"
}

sh scripts/tree.sh install "$scratch/native" "$build"
pack "$scratch/native" "$3"

rm -rf "${dist:?}/$name-flat" "$dist/$name.tds.zip"
[ -f "$build/$name-portable.lua" ] || exit 0
sh scripts/tree.sh portable "$scratch/portable" "$build"

mkdir "$dist/$name-flat"
find "$scratch/portable/tex" -type f -exec cp {} "$dist/$name-flat" \;
cp LICENSE "$dist/$name-flat/$name-licence.txt"
cp "$build/$name-notices.txt" "$dist/$name-flat"
echo "Wrote $dist/$name-flat"

# The portable module is generated, so its sources go with it: a whole checkout, in which `make install` works.
source=$scratch/portable/source/luatex/$name
mkdir -p "$source"
cp -R .cargo .ci .luacheckrc Cargo.lock Cargo.toml LICENSE Makefile README.md build.rs rustfmt.toml \
    benches docs examples lua scripts src tests tex translator "$source"
pack "$scratch/portable" "$name.tds.zip"
