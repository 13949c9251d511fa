NAME := lua-widow-control
BINDIR ?= $(HOME)/.local/bin
# Only the command line sets TEXMF, and it is not passed on: kpathsea has a variable of that name.
TEXMF = $(shell unset TEXMF; kpsewhich -var-value=TEXMFHOME 2>/dev/null | cut -d: -f1)
unexport TEXMF
TARGET := $(or $(CARGO_TARGET_DIR),target)
RELEASE := $(TARGET)/release
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
NOTICES = $(RELEASE)/$(NAME)-notices.txt
DIST ?= build
ZIP := $(NAME)-$(VERSION)-$(shell uname -sm | tr 'A-Z ' 'a-z-').tds.zip

.DEFAULT_GOAL := build
.PHONY: notices build portable install uninstall local demo pictures unit check test test-long test-current lint bench dist clean

# The licence notices of the crates in Cargo.lock, which go into every installation and zip.
notices:
	@sh scripts/need.sh build
	@mkdir -p "$(RELEASE)"
	@[ -f "$(NOTICES)" ] && [ -z "$$(find Cargo.lock LICENSE scripts/notices.sh -newer "$(NOTICES)")" ] || \
		{ sh scripts/notices.sh >"$(NOTICES).new" && mv -f "$(NOTICES).new" "$(NOTICES)"; }

# Without the tools for the portable module, the native one is built alone. A failure of the manual stops nothing.
build: notices
	cargo build --release --locked
	@sh scripts/portable.sh "$(TARGET)" || [ $$? = 3 ]
	@sh scripts/manual.sh "$(RELEASE)" || true

portable: notices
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

# These run in the profile `test`, which checks for overflow.
unit:
	@sh scripts/need.sh build
	cargo test --locked --package $(NAME) --lib --bins

# The inner loop: the native module alone, on the tests of the suite that tests/slices/check.txt names.
check: unit notices
	@sh scripts/need.sh test
	LWC_BACKEND=native cargo test --release --locked --package $(NAME) --test suite -- $$(sed '/^#/d' tests/slices/check.txt)

test: unit portable
	@sh scripts/need.sh test
	cargo test --release --locked --no-fail-fast --test suite

SEEDS ?= 200
test-long: portable
	@sh scripts/need.sh build test
	LWC_SEEDS=$(SEEDS) LWC_FUZZ_ROUNDS=2000000 LWC_SMITH_SEEDS=30000 \
		cargo test --release --locked -- random fuzzed smith
	LWC_SWEEP_OPTIONS=plan cargo test --release --locked --test suite -- compatibility formats

RELEASES ?= trixie sid
test-current: portable
	@sh scripts/need.sh build chroot
	@status=0; for release in $(RELEASES); do SLICE="$(SLICE)" sh scripts/test-current.sh $$release || status=1; done; exit $$status

lint:
	@sh scripts/need.sh build lint
	cargo fmt --all --check
	cargo clippy --release --locked --all-targets -- -D warnings
	cargo clippy --release --locked --package $(NAME) --lib --features portable -- -D warnings
	luacheck --quiet lua src translator scripts
	cargo install --quiet --debug --locked --root build/tools --version 0.25.1 emmylua_check
	build/tools/bin/emmylua_check --warnings-as-errors lua src/host/portable translator/runtime scripts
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
