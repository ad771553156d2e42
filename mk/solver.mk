# Benchmarks of the kernels and the one-period solver.

.PHONY: bench-solver
bench-solver: ## time the one-period solver against the textbook one (about two minutes)
	go test ./internal/numeric/kernel -run '^$$' -bench . -cpu 1
	go test ./model/internal/oneperiod -run '^$$' -bench 'Against|TenTimes' -benchtime 1x -cpu 1

.PHONY: convergence
convergence: ## solve each of PRESETS at 200 draws from its bounds and on 50 grids (hours for all; see CONVERGENCEFLAGS=-help)
	go run ./internal/testsupport/convergence $(CONVERGENCEFLAGS) $(PRESETS)
