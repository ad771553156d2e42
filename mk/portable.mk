# The same bits on every processor: see docs/portability.md.

.PHONY: portable portable-check

REWRITE := ./internal/numeric/portable/rewrite

portable: ## rewrite the code, or that of PACKAGES, to give the same bits on every processor
	go run $(REWRITE) $(PACKAGES)

portable-check: ## fail if the compiler fuses a product, or a call is not portable
	go test $(REWRITE) -arm64
	go run $(REWRITE) -check $(PACKAGES)
