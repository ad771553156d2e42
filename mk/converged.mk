# The study behind docs/models/converged.md.

.PHONY: converged
converged: ## measure how far the converged presets move with each grid, seed and Jacobian width (two minutes)
	go test ./model/internal/oneperiod -run TestConverged -v -timeout 0 -full
