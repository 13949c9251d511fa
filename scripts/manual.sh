#!/bin/sh
# manual.sh BUILD: typesets the users' pages as BUILD/lua-widow-control.pdf, with the package that is in BUILD.
# Exits with 3 if pandoc or LuaLaTeX is missing.
set -eu
build=$(cd "$1" && pwd)
pdf=$build/lua-widow-control.pdf
[ -f "$pdf" ] && [ -z "$(find README.md docs scripts/manual.* "$build/lwc" -newer "$pdf")" ] && exit 0
if ! command -v pandoc >/dev/null || ! kpsewhich booktabs.sty >/dev/null 2>&1; then
    echo "The manual is not made as a PDF, since that takes pandoc and LuaLaTeX. It is in docs/ all the same." >&2
    exit 3
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
sh scripts/tree.sh install "$scratch/texmf" "$build" 2>/dev/null
cp -R docs/manual.tex docs/pictures "$scratch"
pages=$(sed -n 's/^\\input{\(.*\)}$/\1/p' docs/manual.tex | tr '\n' ' ')
for page in $pages; do
    [ "$page" = README ] && source=README.md || source=docs/$page.md
    pandoc --from gfm+smart --to latex --lua-filter scripts/manual.lua --metadata "page=$page" --metadata "pages=$pages" \
        --output "$scratch/$page.tex" "$source"
done

cd "$scratch"
for _ in 1 2 3 4 5; do
    "$scratch/texmf/scripts/lua-widow-control/lwc" lualatex -interaction=nonstopmode manual >/dev/null ||
        { grep -A 3 '^!' manual.log >&2; echo "The manual could not be typeset." >&2; exit 1; }
    grep -q 'Rerun to get' manual.log || break
done
cp manual.log "$build/lua-widow-control.log"
cp manual.pdf "$pdf.new"
mv -f "$pdf.new" "$pdf"
echo "Wrote $pdf"
