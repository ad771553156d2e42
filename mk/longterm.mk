# The studies of the long-term debt models.

.PHONY: bench-longterm convergence-longterm
bench-longterm: ## time a solve of each long-term debt preset, and capital and two maturities against a plain search
	go test ./model/internal/longterm -run '^$$' -bench Solve -benchtime 3x
	go test ./model/internal/longterm -run '^$$' -bench CapitalAgainstPlainSearch -benchtime 1x
	go test ./model/internal/longterm/maturities -run '^$$' -bench MaturitiesAgainstPlainSearch -benchtime 3x

convergence-longterm: ## solve the long-term debt presets at draws from their search bounds, and on other grids (SHORT=-short takes a fifth)
	go test ./model/internal/longterm -run '^$$' -bench Convergence $(SHORT) -benchtime 1x -timeout 0 -v
