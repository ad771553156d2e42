# The tests that are too slow for every run, and the test of the tests.

.PHONY: test-slow record-tables record-results mutate
test-slow: ## check every published table, the extensions' presets, and that each family's parameters are recovered
	SOVSMM_SLOW=1 go test -timeout 30m -run '^TestSlow' ./internal/analysis/reproduce ./model/... ./internal/testsupport/mutate

record-tables: ## rewrite the list of published figures that do not reproduce
	SOVSMM_SLOW=1 go test ./internal/analysis/reproduce -run '^TestSlowEveryTable' -record

record-results: ## rewrite the recorded results of the small economies, after a change that is meant to move them
	go test ./model/families -run TestRecorded -record

mutate: ## count how many of 100 small edits fail a test (MUTATEFLAGS='-seed 2' draws others)
	go run ./internal/testsupport/mutate $(MUTATEFLAGS)
