# A comment that starts with ## after a target is its line in `make help`.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -X github.com/sovsmm/sovsmm/internal/cli.version=$(VERSION)

export CGO_ENABLED ?= 0
.DEFAULT_GOAL := build

include mk/tools.mk

.PHONY: build demo test bench lint lint-scripts generate generate-check help
build: ## build bin/sovsmm
	go build -ldflags '$(LDFLAGS)' -o bin/sovsmm ./cmd/sovsmm

demo: build ## estimate the Argentina model
	bin/sovsmm estimate argentina-converged

test: ## run the tests
	go test ./...

bench: bench-solver bench-longterm bench-families bench-overhead ## time the solvers and the coordinator, on an idle machine

lint: $(GOLANGCI_LINT) ## run go vet and golangci-lint
	go vet ./...
	$(GOLANGCI_LINT) run ./...
	cd internal/numeric/kernel/gen && go vet . && $(abspath $(GOLANGCI_LINT)) run .

# A release's fixtures are never edited, and tests need no type annotations.
scripts = $(shell git ls-files $1 ':!internal/compat/testdata')

lint-scripts: ## run flake8 and mypy on the Python, lintr on the R package, and shellcheck on the shell scripts
	flake8 --max-line-length 150 $(call scripts,'*.py')
	mypy --config-file clients/python/pyproject.toml --cache-dir /dev/null $(call scripts,'*.py' ':!*/testdata/*' ':!*/tests/*')
	Rscript -e 'found <- lintr::lint_package("clients/r"); print(found); quit(status = length(found) > 0)'
	shellcheck .ci/run $(call scripts,'*.sh')

generate: ## regenerate the assembly
	go generate ./internal/numeric/kernel

generate-check: generate ## fail if the committed assembly is out of date
	git diff --exit-code -- internal/numeric/kernel

help: ## list the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 22

include $(filter-out mk/tools.mk,$(wildcard mk/*.mk))
