# Run from the project's root: make -f build.mk [target]. docs/contributing.md lists the targets.

GO      ?= go
PYTHON  ?= python3
BUILD   ?= build
PREFIX  ?= /usr/local

CLI        := $(BUILD)/bin/qmdgraph
SONAME     := libqmdgraph.so.1
LIBRARY    := $(BUILD)/lib/libqmdgraph.so
KERNEL     := $(BUILD)/bin/qmdgraph-kernel
VENV       := $(BUILD)/venv
JUPYTER    := $(BUILD)/notebook
PACKAGING  := $(BUILD)/packaging
LINTER     := $(BUILD)/tools/golangci-lint
GO_SOURCES := go.mod go.sum $(shell find cmd formats internal kernels -name '*.go' -o -name '*.[sh]')
GO_BUILD   := $(GO) build -trimpath -buildvcs=false

.PHONY: all core demo notebook test test-full generate lint other-systems surface compare bench
.PHONY: install wheels tools system-packages clean
.DELETE_ON_ERROR:

all: core $(KERNEL)

core: $(CLI) $(LIBRARY)

$(KERNEL): $(GO_SOURCES) $(shell find notebooks -name '*.go' 2>/dev/null)
	CGO_ENABLED=0 $(GO_BUILD) -ldflags '-X "main.builtFrom=$(CURDIR)"' -o $@ ./notebooks/kernel
	@touch $@

# On Linux the command begins in entry_*.s, which looks at ulimit before the Go runtime starts.
$(CLI): ENTRY = $(if $(wildcard cmd/qmdgraph/entry_$(shell $(GO) env GOOS)_$(shell $(GO) env GOARCH).s),-E=checkLimits)
$(CLI): $(GO_SOURCES)
	CGO_ENABLED=0 $(GO_BUILD) -ldflags '$(ENTRY)' -o $@ ./cmd/qmdgraph
	@touch $@

# cgo also writes a header of the Go functions, which stays out of the way in cgo/.
$(BUILD)/lib/$(SONAME): $(GO_SOURCES) $(wildcard capi/* include/*)
	CGO_ENABLED=1 CC='$(CC)' $(GO_BUILD) -buildmode=c-shared -o $(BUILD)/cgo/$(SONAME) \
		-ldflags "-extldflags '-Wl,-soname,$(SONAME) \"-Wl,--version-script=$(CURDIR)/capi/exports.map\"'" ./capi
	install -D $(BUILD)/cgo/$(SONAME) $@

$(LIBRARY): $(BUILD)/lib/$(SONAME)
	ln -sf $(SONAME) $@

demo: $(CLI)
	$(CLI) density examples/data/water27.mtx.gz --occupied 135 --method sparse --table iterations -o $(BUILD)/water27-density.mtx

notebook: export PYTHONPATH := $(CURDIR)/bindings/python
notebook: $(LIBRARY) $(KERNEL) $(JUPYTER)/ready
	$(KERNEL) install --prefix $(JUPYTER) --go $(GO)
	$(JUPYTER)/bin/jupyter lab --notebook-dir=. --LabApp.default_url=/lab/tree/notebooks/tours $(JUPYTER_FLAGS)

$(JUPYTER)/ready: notebooks/requirements.txt
	PYTHON=$(PYTHON) scripts/python-environment $(JUPYTER) $<
	@touch $@

system-packages:
	@PYTHON=$(PYTHON) scripts/system-packages

$(VENV)/ready: tests/requirements.txt | system-packages
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r $<
	@touch $@

$(LINTER):
	GOBIN=$(abspath $(@D)) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

tools: $(VENV)/ready $(LINTER)

test: MARKERS := not full
test: SHORT := -short
test test-full: $(VENV)/ready all test-arm64
	$(GO) test -race -timeout 30m $(SHORT) ./...
	$(VENV)/bin/pytest -n 2 --dist loadfile -m '$(MARKERS)'

# The NEON loops run under an emulator, which is hundreds of times slower. An arm64 machine tests them with the rest.
EMULATED = [ "$$($(GO) env GOHOSTARCH)" = arm64 ] || GOARCH=arm64 CGO_ENABLED=0 $(GO) test -vet=off -exec qemu-aarch64
.PHONY: test-arm64 test-arm64-full
test-arm64: system-packages
	$(EMULATED) ./kernels/internal/tile
	$(EMULATED) -run OnEachPath ./kernels/density

test-full: test-arm64-full
test-arm64-full: system-packages
	$(EMULATED) -short -skip Threads $(addprefix ./kernels/,internal/dense internal/panel internal/tiled density/internal/eigen)
	$(EMULATED) -short -run 'Example|AnyGapped|Channels|TestOverlap|TestTemperature' ./kernels/density

generate:
	$(PYTHON) -m bindings.generate

lint: tools other-systems
	$(PYTHON) -m bindings.generate --check
	$(LINTER) run
	GOARCH=arm64 CGO_ENABLED=0 $(GO) vet ./cmd/... ./formats/... ./internal/... ./kernels/...
	cd kernels/internal/tile && $(GO) run ./generate | tail -n +2 > $(abspath $(BUILD))/generated.s
	tail -n +2 kernels/internal/tile/kernels_amd64.s | cmp - $(BUILD)/generated.s
	cd kernels/internal/neighbour/loops && $(GO) run ./generate | tail -n +2 > $(abspath $(BUILD))/generated.s
	tail -n +2 kernels/internal/neighbour/loops/loops_amd64.s | cmp - $(BUILD)/generated.s
	$(GO) run ./kernels/internal/tile/generate/neon | cmp - kernels/internal/tile/kernels_arm64.s
	$(CC) -std=c11 -Wall -Wextra -Werror -fsyntax-only -Iinclude capi/*.c bench/*.c bindings/metis/*.c examples/c/*.c
	$(CXX) -Wall -Wextra -Werror -fsyntax-only bench/*.cpp
	mpicc.openmpi -std=c11 -Wall -Wextra -Werror -fsyntax-only -Iinclude bindings/mpi/*.c examples/mpi/*.c
	gfortran -std=f2008 -Wall -Wextra -Werror -fsyntax-only -J$(BUILD) bindings/fortran/qmdgraph.f90 bindings/mpi/*.f90
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

# These programs are never run, so they are not optimised, which takes less time. The Jupyter kernel is for Linux alone.
other-systems:
	for system in darwin/arm64 windows/amd64; do \
		GOOS=$${system%/*} GOARCH=$${system#*/} CGO_ENABLED=0 $(GO_BUILD) -gcflags='all=-N -l -dwarf=false' \
			./cmd/... ./formats/... ./internal/... ./kernels/... ./notebooks || exit; \
	done

surface: $(VENV)/ready all
	PYTHONPATH=tests:bindings/python $(VENV)/bin/python tests/surface/listing.py

$(BUILD)/bench/call: bench/call.c $(LIBRARY)
	mkdir -p $(@D)
	$(CC) -O2 -Iinclude $< -L$(BUILD)/lib '-Wl,-rpath,$$ORIGIN/../lib' -lqmdgraph -o $@

$(BUILD)/bench/lazy_greedy: bench/lazy_greedy.cpp
	mkdir -p $(@D)
	$(CXX) -O3 -march=native $< -o $@

$(BUILD)/bench/lemon_matching: bench/lemon_matching.cpp | system-packages
	mkdir -p $(@D)
	$(CXX) -O3 -march=native $< -o $@

# CONTESTS may name some of the modules in bench/contests.
compare bench: export PYTHONPATH := $(CURDIR)/bindings/python:$(CURDIR)/bench
compare bench: export QMDGRAPH_BUILD := $(abspath $(BUILD))
compare: all $(VENV)/ready $(BUILD)/bench/lazy_greedy $(BUILD)/bench/lemon_matching
	@PYTHON=$(PYTHON) scripts/system-packages scotch_gmap:scotch /usr/share/doc/libmetis-dev/examples:libmetis-doc
	$(VENV)/bin/pip install --quiet -r bench/requirements.txt
	$(VENV)/bin/python bench/compare.py $(CONTESTS)

bench: compare $(BUILD)/bench/call
	$(VENV)/bin/python bench/time_density.py --command $(CLI)
	$(VENV)/bin/python bench/time_interface.py $(BUILD)/bench/call
	for script in steps partition distributed match bonds spin ranks notebook pairs solids graph trajectory; do \
		$(VENV)/bin/python bench/time_$$script.py || exit; \
	done
	$(VENV)/bin/python bench/time_sizes.py --picture $(BUILD)/sizes.png
	$(GO) test -p 1 -run '^$$' -bench 'Loops|Check|Paths' -benchtime 50ms -count 5 ./kernels/internal/tile ./kernels/density
	$(GO) run ./bench/scaleout weak
	$(GO) run ./bench/scaleout shuffled

install:
	cmake -S . -B $(BUILD)/cmake -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_PREFIX=$(PREFIX)
	cmake --build $(BUILD)/cmake
	cmake --install $(BUILD)/cmake

$(PACKAGING)/ready: bindings/python/requirements-wheels.txt
	PYTHON=$(PYTHON) scripts/python-environment $(PACKAGING) $<
	@touch $@

wheels: wheel-x86_64 wheel-aarch64

# Zig links with an older glibc than this machine's, for either processor.
wheel-%: export PATH := $(abspath $(PACKAGING))/bin:$(PATH)
wheel-%: export QMDGRAPH_WHEEL_FROM = $(BUILD)/portable/$*
wheel-%: export QMDGRAPH_WHEEL_PLATFORM = manylinux_2_28_$*
wheel-%: $(PACKAGING)/ready
	GOOS=linux GOARCH=$(if $(filter x86_64,$*),amd64,arm64) GOAMD64=v1 GOARM64=v8.0 \
		$(MAKE) -f build.mk core BUILD=$(QMDGRAPH_WHEEL_FROM) CC='python -m ziglang cc -target $*-linux-gnu.2.28'
	$(PACKAGING)/bin/python -m hatchling build -t wheel -d $(BUILD)/wheels

clean:
	rm -rf $(BUILD)
