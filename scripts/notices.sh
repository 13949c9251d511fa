#!/bin/sh
# notices.sh [TARGET]: prints the licence notices of all that is compiled into the package for this system, or for Rust's
# TARGET. The crates are those that Cargo.lock pins, and the texts are the files that they come with.
set -eu
name=lua-widow-control
crates=$(cargo tree --quiet --locked --package $name --edges normal,no-proc-macro ${1:+--target "$1"} \
    --prefix none --format '{p}|{l}|{r}')
crates=$(printf '%s\n' "$crates" | sed "/^$name /d; s/ (\*)\$//" | LC_ALL=C sort -u)
[ -n "$crates" ] || { echo "cargo tree has named no crate, so their licence notices cannot be written." >&2; exit 1; }
metadata=$(cargo metadata --quiet --locked --format-version 1 --filter-platform "${1:-$(rustc -vV | sed -n 's/^host: //p')}")
folders=$(printf '%s\n' "$metadata" | grep -o '"manifest_path":"[^"]*"' | cut -d '"' -f 4 | sed 's|\\\\|/|g; s|/Cargo.toml$||')

heading() { printf '\n%s\n%s\n' "================================================================================" "$1"; }
mit_terms() { sed -n '/^Permission is hereby granted/,$p' LICENSE; }

echo "$name is under the MIT licence. Its compiled parts also contain the software below."
heading "$name"
echo
cat LICENSE
heading "The Rust standard library, with its compiler-builtins, dlmalloc and hashbrown (MIT, among others)"
printf '\nCopyright (c) The Rust Project Contributors\nCopyright (c) 2014 Alex Crichton\nCopyright (c) 2016 Amanieu d'\''Antras\n\n'
mit_terms

# Each line has a text's checksum, and the crate with which it was printed.
printed=
printf '%s\n' "$crates" | while IFS='|' read -r crate licence repository; do
    heading "$crate ($licence) $repository"
    # `cargo vendor` leaves the version out of a folder's name.
    folder=$(printf '%s\n' "$folders" | grep "/${crate% v*}-${crate##* v}\$" || printf '%s\n' "$folders" | grep "/${crate% v*}\$")
    has_text=
    for file in "$folder"/LICEN[CS]E* "$folder"/UNLICENSE "$folder"/COPYING* "$folder"/COPYRIGHT* "$folder"/NOTICE*; do
        [ -f "$file" ] || continue
        has_text=yes
        sum=$(cksum <"$file")
        earlier=$(printf '%s\n' "$printed" | sed -n "s/^$sum //p")
        if [ -n "$earlier" ]; then
            printf '\n%s: the same as that of %s.\n' "${file##*/}" "$earlier"
        else
            printf '\n%s:\n\n' "${file##*/}"
            tr -d '\r' <"$file"
            printed=$(printf '%s\n%s' "$printed" "$sum $crate")
        fi
    done
    [ -z "$has_text" ] || continue
    # Some crates are published without their licence's text.
    case $licence in
        MIT | MIT\ OR\ * | *\ OR\ MIT | MIT/*) ;;
        *) echo "$crate has no licence file, and '$licence' is not one whose text is known here." >&2; exit 1 ;;
    esac
    authors=$(sed -n '/^authors = /,/\]/{p;/\]/q;}' "$folder/Cargo.toml" | grep -o '"[^"]*"' |
        sed 's/"//g; s/ *<.*//' | paste -s -d , -)
    printf '\nCopyright (c) %s\n\n' "${authors:-the authors of ${crate% v*}}"
    mit_terms
done
