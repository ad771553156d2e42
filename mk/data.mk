FUZZTIME ?= 10m

.PHONY: fuzz examples bench-data data-study coverage-init
fuzz: ## run every Fuzz function in turn, each for FUZZTIME
	@set -e; for dir in $$(grep -rl --include='*_test.go' '^func Fuzz' . | sed 's|/[^/]*$$||' | sort -u); do \
		for name in $$(sed -n 's/^func \(Fuzz[A-Za-z0-9_]*\).*/\1/p' $$dir/*_test.go); do \
			echo "$$dir $$name"; \
			go test $$dir -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s $(FUZZFLAGS); \
		done; \
	done

examples: ## simulate the data files in examples/ again
	go run ./examples/internal/generate

bench-data: ## show how reading grows with the size of a file
	go test ./data -run '^$$' -bench Growth -benchtime 5x

SEED ?= 6000000
data-study: ## write 10,000 files in random layouts, and count those misread and refused
	go test ./data -run ReadRightly -v -files 10000 -seed $(SEED) | grep -v 'is refused' | awk '{print} /^FAIL/ {failed = 1} END {exit failed}'

DATA_SETS ?= 20
coverage-init: ## simulate countries, run init and estimate on each, and count the intervals that cover the truth
	go test ./internal/analysis/country -v -timeout 0 -run 'CoversTheTruth|NotBiased' -data-sets $(DATA_SETS) -income-samples 200
