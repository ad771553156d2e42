# The study behind docs/search.md. SEARCH picks a loss and a search, as in SEARCH=ma-12/default.

SEARCH ?= .
SEARCHFLAGS ?=
PYTHON ?= python3

.PHONY: bench-search
bench-search: ## count the evaluations that ours and four other searches need on each loss (hours; needs SciPy)
	go test ./internal/analysis/study -run '^$$' -bench 'Search/$(SEARCH)' -benchtime 1x -timeout 0 -python $(PYTHON) $(SEARCHFLAGS)
