#!/bin/sh
# Makes the manual's pictures from the demo.
set -eu
root=$PWD
lwc=$root/build/bin/lwc
mkdir -p build/pictures
cp examples/demo.tex examples/story.tex docs/pictures/*.tex build/pictures
cd build/pictures

run_tex() { "$lwc" lualatex -interaction=nonstopmode -jobname="$1" "\\PassOptionsToPackage{$2}{lua-widow-control}\\input{$3}" >/dev/null; }
run_tex before showcolours,disable demo
run_tex after showcolours demo
run_tex marked draft,max-cost=6000,stretch=false demo
for picture in before-after draft; do
    run_tex "$picture" '' "$picture"
    pdftoppm -png -singlefile -scale-to 1500 "$picture.pdf" "$root/docs/pictures/$picture"
done
