NAME := lua-widow-control
BINDIR ?= $(HOME)/.local/bin
# Only the command line sets TEXMF, and it is not passed on: kpathsea has a variable of that name.
TEXMF = $(shell unset TEXMF; kpsewhich -var-value=TEXMFHOME 2>/dev/null | cut -d: -f1)
unexport TEXMF
RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST ?= build
ZIP := $(NAME)-$(VERSION)-$(shell uname -sm | tr 'A-Z ' 'a-z-').tds.zip

.PHONY: build install uninstall local demo pictures test test-long test-current lint bench dist clean

build:
	@sh scripts/need.sh build
	cargo build --release --locked

install: build
	@sh scripts/tree.sh install "$(TEXMF)" "$(RELEASE)" "$(BINDIR)"

uninstall:
	@sh scripts/tree.sh uninstall "$(TEXMF)" "$(BINDIR)"

# An installation inside the checkout, for the targets below.
local: build
	@sh scripts/need.sh demo
	@sh scripts/tree.sh install build/texmf "$(RELEASE)" build/bin >/dev/null

demo: local
	@sh scripts/demo.sh

pictures: local
	@sh scripts/need.sh test
	sh scripts/pictures.sh

test:
	@sh scripts/need.sh build test
	cargo test --release --locked --no-fail-fast

SEEDS ?= 200
test-long:
	@sh scripts/need.sh build test
	LWC_SEEDS=$(SEEDS) LWC_FUZZ_ROUNDS=2000000 cargo test --release --locked -- random fuzzed
	LWC_SWEEP_OPTIONS=plan cargo test --release --locked --test suite -- compatibility formats

RELEASES ?= trixie sid
test-current:
	@sh scripts/need.sh build chroot
	@status=0; for release in $(RELEASES); do sh scripts/test-current.sh $$release || status=1; done; exit $$status

lint:
	@sh scripts/need.sh build lint
	cargo fmt --check
	cargo clippy --release --locked --all-targets -- -D warnings
	luacheck --quiet lua
	cargo install --quiet --locked --root build/tools --version 0.25.1 emmylua_check
	build/tools/bin/emmylua_check --warnings-as-errors lua
	shellcheck scripts/*.sh .ci/run

REPEAT ?= 3
bench:
	@sh scripts/need.sh build test bench
	LWC_REPEAT=$(REPEAT) cargo bench --locked --bench books -- "$(BOOKS)" $(PARTS)

dist: build
	@sh scripts/need.sh dist
	sh scripts/dist.sh "$(RELEASE)" "$(DIST)/$(ZIP)"

clean:
	cargo clean
	rm -rf build
