#!/bin/sh
# Lays out or removes the package's TDS tree.
#   tree.sh install TEXMF BUILD [BINDIR]    BUILD holds the compiled library, the launcher and the portable module
#   tree.sh portable TEXMF BUILD            the same without the library and the launcher
#   tree.sh uninstall TEXMF BINDIR
set -eu
name=lua-widow-control
action=$1
[ -n "$2" ] || { echo "Cannot tell where TEXMFHOME is. Install TeX Live, or give TEXMF=DIR." >&2; exit 2; }

# Not every shell expands the tilde in `make TEXMF=~/texmf`.
at_home() { case $1 in \~/*) printf '%s\n' "$HOME/${1#??}" ;; *) printf '%s\n' "$1" ;; esac }
tree=$(at_home "$2")

# TeX Live has a package of our name. Kpathsea tries the most specific folder of every tree first,
# so each file must lie in a folder at least as specific as that package's.
folders="tex/lualatex tex/luatex tex/optex tex/context/third scripts doc/luatex"

# Replaces files and never writes into one, which would crash a run that has the library loaded.
put() {
    folder=$tree/$1/$name
    shift
    mkdir -p "$folder"
    for file; do
        rm -rf "${folder:?}/${file##*/}"
        cp -R "$file" "$folder/"
    done
}

put_portable_part() {
    put tex/lualatex tex/$name.sty
    put tex/optex tex/$name.opm
    put tex/context/third tex/t-$name.*
    put doc/luatex README.md LICENSE "$build/$name-notices.txt" docs examples
    # texdoc opens the file that has the package's name.
    rm -f "$folder/$name.pdf"
    [ ! -f "$build/$name.pdf" ] || put doc/luatex "$build/$name.pdf"
    put tex/luatex tex/$name.tex tex/$name-*.tex lua/$name-*.lua
    # An earlier build's portable module must not stay beside newer files.
    rm -f "$folder/$name-preload.lua" "$folder/$name-portable.lua"
    if [ -f "$build/$name-portable.lua" ]; then
        put tex/luatex "$build/$name-portable.lua"
    else
        echo "The portable module is not built, so documents need the launcher or --shell-escape." >&2
        echo "'make portable' says what it lacks." >&2
    fi
}

if [ "$action" = portable ]; then
    build=$3
    put_portable_part
elif [ "$action" = install ]; then
    build=$3
    case $(uname) in
        Darwin) built=liblua_widow_control.dylib library=lua_widow_control.so launcher=lwc ;;
        MINGW* | MSYS*) built=lua_widow_control.dll library=lua_widow_control.dll launcher=lwc.exe ;;
        *) built=liblua_widow_control.so library=lua_widow_control.so launcher=lwc ;;
    esac
    put_portable_part
    put tex/luatex "$build/$built"
    mv -f "$folder/$built" "$folder/$library.new"
    mv -f "$folder/$library.new" "$folder/$library"
    put scripts lua/$name-preload.lua "$build/$launcher"
    if [ $# -ge 4 ]; then
        bin=$(at_home "$4")
        mkdir -p "$bin"
        ln -sf "$(cd "$tree" && pwd)/scripts/$name/$launcher" "$bin/$launcher"
        echo "Installed the package in $tree and the launcher in $bin."
        case :$PATH: in *":$bin:"*) ;; *) echo "$bin is not on your PATH. Add it: export PATH=\"$bin:\$PATH\"" ;; esac
    fi
else
    for folder in $folders; do
        rm -rf "${tree:?}/$folder/$name"
        (cd "$tree" && rmdir -p "$folder") 2>/dev/null || true
    done
    link=$(at_home "$3")/lwc
    case $(readlink "$link" || true) in */scripts/$name/lwc) [ -e "$link" ] || rm "$link" ;; esac
    echo "Removed the package from $tree."
fi

# A tree with a file list is searched through the list alone.
if [ -f "$tree/ls-R" ]; then mktexlsr "$tree" >/dev/null 2>&1; fi
