# The tests that are too slow for every run, and the test of the tests.

.PHONY: test-slow record-tables
test-slow: ## check every published table, the extensions' presets, and that each family's parameters are recovered
	SOVSMM_SLOW=1 go test -timeout 30m -run '^TestSlow' ./internal/analysis/reproduce ./model/...

record-tables: ## rewrite the list of published figures that do not reproduce
	SOVSMM_SLOW=1 go test ./internal/analysis/reproduce -run '^TestSlowEveryTable' -record
