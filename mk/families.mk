# Studies of the partial-default and monetary economies that are too long for the tests.

.PHONY: recover-families bench-families

FAMILIES := ./model/internal/partial ./model/internal/monetary

recover-families: ## estimate the partial-default and monetary presets from their own moments
	SOVSMM_SLOW=1 go test $(FAMILIES) -v -timeout 1h -run Recovers

bench-families: ## time the partial-default and monetary solvers
	go test $(FAMILIES) -run '^$$' -bench .
