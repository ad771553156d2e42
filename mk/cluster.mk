# The protocol, and the tests and benchmarks of the cluster.

PROTO_TOOLS := bin/tools/proto
BUF := $(PROTO_TOOLS)/buf

.PHONY: proto proto-check

$(PROTO_TOOLS)/buf: mk/cluster.mk
	GOBIN=$(CURDIR)/$(@D) go install github.com/bufbuild/buf/cmd/buf@v1.75.0
$(PROTO_TOOLS)/protoc-gen-go: mk/cluster.mk
	GOBIN=$(CURDIR)/$(@D) go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
$(PROTO_TOOLS)/protoc-gen-go-grpc: mk/cluster.mk
	GOBIN=$(CURDIR)/$(@D) go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2

proto: $(BUF) $(PROTO_TOOLS)/protoc-gen-go $(PROTO_TOOLS)/protoc-gen-go-grpc ## lint the protocol and regenerate its code
	cd proto && $(abspath $(BUF)) lint && PATH="$(CURDIR)/$(PROTO_TOOLS):$$PATH" $(abspath $(BUF)) generate

proto-check: proto ## fail if the committed protocol code is out of date
	git diff --exit-code -- proto
