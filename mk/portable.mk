# The same bits on every processor: see docs/portability.md.

.PHONY: portable portable-check

REWRITE := ./internal/numeric/portable/rewrite

portable: ## rewrite the code, or that of PACKAGES, to give the same bits on every processor
	go run $(REWRITE) $(PACKAGES)

portable-check: ## fail if the compiler fuses a product, or a call is not portable
	go test $(REWRITE) -arm64
	go run $(REWRITE) -check $(PACKAGES)

.PHONY: arm64-test arm64-test-full bin/sovsmm-arm64

ARM64_TEST := go test ./internal/compat -count=1 -timeout 30m -run Arm64 -arm64 $(CURDIR)/bin/sovsmm-arm64

bin/sovsmm-arm64:
	GOOS=linux GOARCH=arm64 go build -trimpath -o $@ ./cmd/sovsmm

arm64-test: bin/sovsmm-arm64 ## compare results with those of arm64 under qemu, on coarse grids
	GOOS=linux GOARCH=arm64 go test -trimpath -exec qemu-aarch64-static ./internal/numeric/portable ./internal/numeric/matrix
	$(ARM64_TEST)

arm64-test-full: bin/sovsmm-arm64 ## compare them on the presets' own grids, which takes hours
	$(ARM64_TEST) -v -full -timeout 0
