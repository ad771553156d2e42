.PHONY: check-warnings
check-warnings: ## widen every grid of every preset, and check that it warns exactly where a target moves
	SOVSMM_ALL_PRESETS=1 go test ./internal/analysis/diagnose -run TestPresetsWarn -v -timeout 60m
