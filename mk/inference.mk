# The studies behind docs/method.md and docs/inference.md.

MONTECARLO ?= --set inference.points=40 --set inference.seeds=12

.PHONY: coverage coverage-argentina
coverage: ## measure every interval's coverage and the J test's size on two simple models
	go test ./internal/analysis/study -run TestCoverageAndSize -v -timeout 0 -full

coverage-argentina: build ## measure every interval's coverage on 36 quarters of the Argentina model
	bin/sovsmm montecarlo argentina $(MONTECARLO)
	bin/sovsmm montecarlo argentina $(MONTECARLO) --set montecarlo.seed=2 --set montecarlo.replications=32
