# The studies of the long-term debt models.

.PHONY: bench-longterm convergence-longterm
bench-longterm: ## time a solve of each long-term debt preset
	go test ./internal/models/longterm -run '^$$' -bench Solve -benchtime 3x

convergence-longterm: ## solve the papers' long-term debt presets at 200 draws from their search bounds
	go test ./internal/models/longterm -run '^$$' -bench Draws -benchtime 1x -timeout 0 -v
