# The studies behind docs/method.md and docs/inference.md.

# Each truth is a seed, then beta, commitment and default_output: the estimate, Wang's (2015), and a point far from both.
TRUTHS := 1,0.9764,0.9503,0.8022 2,0.9756,0.9554,0.8508 3,0.95,0.8,0.9
# These settings skip the slopes and cheapen the weights, neither of which a confidence set uses.
SETS_ONLY := --set inference.points=0 --set search.evaluations=0 --set bootstrap.draws=2000 --set inference.samples=40
at_truths = for truth in $(TRUTHS); do set -- $$(echo $$truth | tr , ' '); bin/sovsmm montecarlo argentina-converged $(SETS_ONLY) $(1) \
	--set montecarlo.seed=$$1 --set beta=$$2 --set commitment=$$3 --set default_output=$$4 || exit; done

.PHONY: coverage coverage-argentina
coverage: ## measure the coverage of intervals and bands, and the J test's size, on simple models
	go test ./internal/analysis/study ./internal/analysis/counterfactual -run 'TestCoverage|TestBandsCover' -v -timeout 0 -full

coverage-argentina: build ## measure the confidence sets and the test of fit on 36 and 400 quarters of Argentina
	$(call at_truths,--set montecarlo.replications=200 --set montecarlo.rounds=6)
	$(call at_truths,--set montecarlo.replications=20 --set simulation.window=400 --set simulation.windows=199 --set montecarlo.rounds=36)
