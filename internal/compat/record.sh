#!/usr/bin/env bash
# Saves in testdata/NAME what the tests need of a release.
# Usage: record.sh NAME BINARY SOURCE, where BINARY was built from the tree at SOURCE.
set -euo pipefail
name=$1 binary=$(realpath "$2") source=$(realpath "$3")
package=$(realpath "$(dirname "$0")")
mkdir "$package/testdata/$name"
cd "$package/testdata/$name"
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

sets() { printf -- '--set=%s ' "$@"; }
run() { "$binary" "$@" --workers=1 >/dev/null; }

# interrupt DIR COMMAND... presses Ctrl-C once the journal has 20 evaluations.
interrupt() {
	"$binary" "${@:2}" --workers=1 --out "$1" >/dev/null &
	until [[ -f $1/journal.jsonl ]] && (($(wc -l <"$1/journal.jsonl") >= 20)); do sleep 0.005; done
	kill -INT $!
	wait $! || true
	grep -q '"state": "interrupted"' "$1/status.json"
}

mkdir -p examples/external examples/gomodel proto/sovsmm/v1 specs runs
cp "$source"/examples/external/{fiscal_limit.py,spec.toml} examples/external
cp "$source"/examples/gomodel/{main.go,spec.toml} examples/gomodel
cp "$source"/examples/simulated.csv examples
head -n 122 "$source"/examples/fiscal-limit.csv >examples/fiscal-limit.csv
cp "$source"/proto/buf.yaml proto
cp "$source"/proto/sovsmm/v1/*.proto proto/sovsmm/v1
(cd "$package" && go run ./api "$source" . ./model ./proto/...) | gofmt >examples/gomodel/api.go

# A run's copy of a spec spells out every setting.
while read -r preset settings; do
	# shellcheck disable=SC2046,SC2086 # the settings are words
	run sweep "$preset" $(sets $settings) --over simulation.seed=1,2 --figures none --out "$scratch/$preset"
	cp "$scratch/$preset/spec.toml" "specs/$preset.toml"
	"$binary" simulate "specs/$preset.toml" --json >"specs/$preset.json"
done <<'END'
argentina grid.income=11 grid.debt=41 simulation.paths=4
arellano-egm grid.income=11 grid.debt=41 simulation.paths=20
greece grid.debt=40 simulation.paths=4
chatterjee-eyigungor grid.income=15 grid.debt=50
chatterjee-eyigungor-maturities grid.income=7 transitory_sd=0.02 transitory.cells=7 maturing=0.2 long_maturing=0.08 grid.debt=15 grid.debt_max=0.42 grid.long_debt=13 grid.long_debt_max=1.2 grid.long_debt_power=1.2
mihalache-capital grid.income=3 grid.debt=15 capital.points=9 borrowing_taste=0.002 capital_taste=0.002 default_taste=0.005
mihalache grid.income=11 grid.debt=60
monetary grid.income=9 simulation.paths=10
partial-default grid.income=7 grid.debt=40 simulation.paths=100
partial-default-production grid.income=5 grid.debt=30 grid.capital=15 simulation.paths=100
END

read -ra small <<<"$(sets search.evaluations=60 search.chains=2 search.min_window_share=0 bootstrap.draws=200 \
	inference.points=8 inference.seeds=8 inference.samples=0 inference.resamples=0 inference.rounds=0 inference.checks=false)"
run estimate specs/argentina.toml "${small[@]}" --data examples/simulated.csv --set search.evaluations=24 --out runs/finished
run estimate specs/argentina.toml "${small[@]}" --set search.evaluations=24 --set inference.enabled=false --out runs/extended
run resume runs/extended --extend 12
run montecarlo specs/argentina.toml "${small[@]}" --set search.evaluations=12 --set montecarlo.replications=2 --set montecarlo.rounds=1 \
	--out runs/montecarlo
run sweep specs/argentina.toml --over commitment=0.9,0.95 --figures none --out runs/sweep
interrupt runs/interrupted estimate specs/argentina.toml "${small[@]}" --data examples/simulated.csv
interrupt runs/interrupted-external estimate examples/external/spec.toml "${small[@]}" --set inference.enabled=false \
	--set simulation.paths=1 --set simulation.periods=300 --allow-program 'python3 examples/external/fiscal_limit.py'

# The pages are large and are drawn again from the result. The rest must not name this machine.
rm -f runs/*/report.html runs/*/.sovsmm.lock
sed -i -E 's/"host": ".*"/"host": "example"/; s/"pid": [0-9]+/"pid": 1/' runs/*/status.json

cd "$package"
go test . -count=1 -run '^TestRecord$' -record "$name" -binary "$binary"
