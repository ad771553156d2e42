# The protocol, and the promises made to users of a release.

.PHONY: proto proto-check pin-release

proto: $(BUF) $(PROTOC_GEN_GO) $(PROTOC_GEN_GO_GRPC) ## lint the protocol and regenerate its code
	$(BUF) lint proto
	cd proto && PATH="$(abspath $(dir $(PROTOC_GEN_GO))):$(abspath $(dir $(PROTOC_GEN_GO_GRPC))):$$PATH" $(abspath $(BUF)) generate

proto-check: proto ## fail if the protocol breaks a release's, or its committed code is out of date
	set -e; for release in internal/compat/testdata/*/proto; do $(BUF) breaking proto --against $$release; done
	git diff --exit-code -- proto

pin-release: build ## save this commit's fixtures in internal/compat/testdata, for later versions to open
	internal/compat/record.sh $(VERSION) bin/sovsmm .
