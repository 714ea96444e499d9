# Run from the project's root: make -f build.mk [target]. docs/contributing.md lists the targets.

GO      ?= go
PYTHON  ?= python3
BUILD   ?= build
PREFIX  ?= /usr/local

CLI        := $(BUILD)/bin/qmdgraph
VENV       := $(BUILD)/venv
LINTER     := $(BUILD)/tools/golangci-lint
GO_SOURCES := go.mod go.sum $(shell find cmd formats internal kernels -name '*.go' -o -name '*.s')
GO_BUILD   := $(GO) build -trimpath -buildvcs=false

.PHONY: all demo test test-full lint bench install tools clean
.DELETE_ON_ERROR:

all: $(CLI)

$(CLI): $(GO_SOURCES)
	CGO_ENABLED=0 $(GO_BUILD) -o $@ ./cmd/qmdgraph
	@touch $@

demo: $(CLI)
	$(CLI) density examples/data/water27.mtx.gz --occupied 135 --table iterations -o $(BUILD)/water27-density.mtx

$(VENV)/ready: tests/requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r $<
	@touch $@

$(LINTER):
	GOBIN=$(abspath $(@D)) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

tools: $(VENV)/ready $(LINTER)

test: MARKERS := not full
test test-full: all $(VENV)/ready
	$(GO) test -race ./...
	QMDGRAPH_BUILD=$(abspath $(BUILD)) $(VENV)/bin/pytest -m '$(MARKERS)'

lint: tools
	$(LINTER) run
	GOARCH=arm64 CGO_ENABLED=0 $(GO) vet ./cmd/... ./formats/... ./internal/... ./kernels/...
	cd kernels/internal/tile && $(GO) run ./generate | tail -n +2 > $(abspath $(BUILD))/generated.s
	tail -n +2 kernels/internal/tile/kernels_amd64.s | cmp - $(BUILD)/generated.s
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

bench: all $(VENV)/ready
	$(VENV)/bin/python bench/density.py --command $(CLI) $(BENCH_FLAGS)

install: all
	install -D $(CLI) $(DESTDIR)$(PREFIX)/bin/qmdgraph

clean:
	rm -rf $(BUILD)
