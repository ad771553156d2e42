# The tools, pinned apart from the main module and kept in bin/tools. Each takes minutes to compile, so a
# published build of the same version is used where its package manager is installed.

TOOLS := bin/tools
GOLANGCI_LINT_VERSION := 2.12.2
BUF_VERSION := 1.75.0

GOLANGCI_LINT ?= $(TOOLS)/golangci-lint-$(GOLANGCI_LINT_VERSION)/bin/golangci-lint
BUF ?= $(TOOLS)/buf-$(BUF_VERSION)/node_modules/.bin/buf
PROTOC_GEN_GO := $(TOOLS)/protoc-gen-go/v1.36.12/protoc-gen-go
PROTOC_GEN_GO_GRPC := $(TOOLS)/protoc-gen-go-grpc/v1.6.2/protoc-gen-go-grpc

# The linter's cache holds absolute paths, so one that checkouts shared would report another's files.
export GOLANGCI_LINT_CACHE := $(abspath $(TOOLS))/lint-cache

go-install = GOBIN=$(abspath $(@D)) go install

$(TOOLS)/golangci-lint-%/bin/golangci-lint:
	command -v micromamba && micromamba create -qy -p $(abspath $(@D)/..) -c conda-forge golangci-lint=$* || \
		$(go-install) github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$*

$(TOOLS)/buf-%/node_modules/.bin/buf:
	command -v npm && npm install --prefix $(TOOLS)/buf-$* --ignore-scripts --no-audit --no-fund @bufbuild/buf@$* || \
		$(go-install) github.com/bufbuild/buf/cmd/buf@v$*

$(TOOLS)/protoc-gen-go/%/protoc-gen-go:
	$(go-install) google.golang.org/protobuf/cmd/protoc-gen-go@$*

$(TOOLS)/protoc-gen-go-grpc/%/protoc-gen-go-grpc:
	$(go-install) google.golang.org/grpc/cmd/protoc-gen-go-grpc@$*
