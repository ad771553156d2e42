# The studies of the long-term debt models.

.PHONY: bench-longterm
bench-longterm: ## time a solve of each long-term debt preset, and capital and two maturities against a plain search
	go test ./model/internal/longterm -run '^$$' -bench Solve -benchtime 3x
	go test ./model/internal/longterm -run '^$$' -bench CapitalAgainstPlainSearch -benchtime 1x
	go test ./model/internal/longterm/maturities -run '^$$' -bench MaturitiesAgainstPlainSearch -benchtime 3x
