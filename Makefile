NAME := lua-widow-control
BINDIR ?= $(HOME)/.local/bin
# Only the command line sets TEXMF, and it is not passed on: kpathsea has a variable of that name.
TEXMF = $(shell unset TEXMF; kpsewhich -var-value=TEXMFHOME 2>/dev/null | cut -d: -f1)
unexport TEXMF
TARGET := $(or $(CARGO_TARGET_DIR),target)
RELEASE := $(TARGET)/release
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST ?= build
ZIP := $(NAME)-$(VERSION)-$(shell uname -sm | tr 'A-Z ' 'a-z-').tds.zip

.PHONY: build portable install uninstall local demo pictures test test-long test-current lint bench dist clean

# Without the tools for the portable module, the native one is built alone.
build:
	@sh scripts/need.sh build
	cargo build --release --locked
	@sh scripts/portable.sh "$(TARGET)" || [ $$? = 3 ]

portable:
	@sh scripts/need.sh build
	@sh scripts/portable.sh "$(TARGET)"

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

test: portable
	@sh scripts/need.sh build test
	cargo test --release --locked --no-fail-fast

SEEDS ?= 200
test-long: portable
	@sh scripts/need.sh build test
	LWC_SEEDS=$(SEEDS) LWC_FUZZ_ROUNDS=2000000 LWC_SMITH_SEEDS=30000 \
		cargo test --release --locked -- random fuzzed smith
	LWC_SWEEP_OPTIONS=plan cargo test --release --locked --test suite -- compatibility formats

RELEASES ?= trixie sid
test-current: portable
	@sh scripts/need.sh build chroot
	@status=0; for release in $(RELEASES); do sh scripts/test-current.sh $$release || status=1; done; exit $$status

lint:
	@sh scripts/need.sh build lint
	cargo fmt --all --check
	cargo clippy --release --locked --all-targets -- -D warnings
	cargo clippy --release --locked --package $(NAME) --lib --features portable -- -D warnings
	luacheck --quiet lua src translator
	cargo install --quiet --locked --root build/tools --version 0.25.1 emmylua_check
	build/tools/bin/emmylua_check --warnings-as-errors lua src/host/portable translator/runtime
	shellcheck scripts/*.sh .ci/run

REPEAT ?= 3
bench: portable
	@sh scripts/need.sh build test bench
	LWC_REPEAT=$(REPEAT) cargo bench --locked --bench books -- "$(BOOKS)" $(PARTS)

dist: build
	@sh scripts/need.sh dist
	sh scripts/dist.sh "$(RELEASE)" "$(DIST)" "$(ZIP)"

clean:
	cargo clean
	rm -rf build
