#!/bin/sh
# Makes sure that the tools for the named jobs are there: installs Debian's packages where it may, else lists them.
set -eu
missing=

program() { command -v "$1" >/dev/null || missing="$missing $2"; }
file() { kpsewhich "$1" >/dev/null 2>&1 || missing="$missing $2"; }

demo() {
    file luaotfload.sty texlive-luatex
    file rsfs10.tfm texlive-fonts-recommended
    file article.cls texlive-latex-base
    file microtype.sty texlive-latex-recommended
    file lmroman10-regular.otf fonts-lmodern
}

check() {
    case $1 in
        build)
            program cc build-essential
            command -v cargo >/dev/null ||
                { echo "Rust 1.89 or later is needed, and cargo is not on the PATH. Install it with rustup." >&2; exit 1; }
            ;;
        demo) demo ;;
        test)
            demo
            file bigfoot.sty texlive-latex-extra
            file reledmac.sty texlive-humanities
            file tikz.sty texlive-pictures
            file ngerman.ldf texlive-lang-german
            file rm-lmr10.tfm lmodern
            [ -f /usr/share/fonts/truetype/dejavu/DejaVuSans.ttf ] || fc-list 2>/dev/null | grep -q 'DejaVu Sans' ||
                missing="$missing fonts-dejavu-core"
            program context context
            program xelatex texlive-xetex
            # Debian 12 has it among the other engines, and no such package. So ask only once those are there.
            if command -v luatex >/dev/null; then program luajittex texlive-binaries-sse2; fi
            program latexmk latexmk
            program pandoc pandoc
            kpsewhich -format=texmfscripts llmk.lua >/dev/null 2>&1 || missing="$missing texlive-extra-utils"
            program pdftotext poppler-utils
            program chromium chromium
            program make make
            program zip zip
            program unzip unzip
            ;;
        lint) program luacheck lua-check && program shellcheck shellcheck ;;
        bench) [ -x /usr/bin/time ] || missing="$missing time" ;;
        linker) program wasm-ld lld ;;
        dist) program zip zip ;;
        chroot) program debootstrap debootstrap ;;
    esac
}

for job; do check "$job"; done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then as_root='env'; elif sudo -n true 2>/dev/null; then as_root='sudo env'; else as_root=; fi
if [ -z "$as_root" ] || ! command -v apt-get >/dev/null; then
    echo "Some tools are missing. On Debian or Ubuntu, install them with:" >&2
    echo "    sudo apt-get install --no-install-recommends$missing" >&2
    exit 1
fi
echo "Installing:$missing"
$as_root apt-get -qq update || echo "Some package lists could not be updated." >&2
# shellcheck disable=SC2086 # the list is meant to be split
$as_root DEBIAN_FRONTEND=noninteractive apt-get -qq -y install --no-install-recommends $missing >/dev/null
# What has just been installed may show that more is needed.
[ -n "${LWC_SECOND_LOOK:-}" ] || LWC_SECOND_LOOK=1 exec sh "$0" "$@"
