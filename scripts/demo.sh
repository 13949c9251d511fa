#!/bin/sh
# Typesets examples/demo.tex without and with the package, and says what changed.
set -eu
out=$PWD/build/demo
lwc=$PWD/build/bin/lwc
mkdir -p "$out"
cd examples

run_tex() {
    max_print_line=999 "$lwc" lualatex -interaction=nonstopmode -output-directory="$out" -jobname="$1" "$2\\input{demo}" \
        >/dev/null || { echo "TeX failed; see $out/$1.log" >&2; exit 1; }
}
run_tex before '\def\without{}'
run_tex after '\PassOptionsToPackage{debug,report}{lua-widow-control}'

echo
sed -n '/found no fault/d; s/^Package lua-widow-control Info: \(Page [0-9]*\), column 1/  \1/p' "$out/after.log"
grep '^lua-widow-control:' "$out/after.log"
echo
echo "Without the package: build/demo/before.pdf"
echo "With the package:    build/demo/after.pdf"
