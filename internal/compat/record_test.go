package compat

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

var (
	recordName   = flag.String("record", "", "write flags.txt and fields.txt of this directory of testdata")
	recordBinary = flag.String("binary", "", "the release's binary, for -record")
)

func executable(path string) program {
	return func(t *testing.T, args ...string) (stdout, stderr []byte, status int) {
		var out, log bytes.Buffer
		command := exec.CommandContext(t.Context(), path, args...)
		command.Stdout, command.Stderr = &out, &log
		if err := command.Run(); command.ProcessState == nil {
			t.Fatal(err)
		}
		return out.Bytes(), log.Bytes(), command.ProcessState.ExitCode()
	}
}

const (
	small = " specs/argentina.toml --workers=1 --set=search.evaluations=40 --set=search.chains=2 --set=search.min_window_share=0" +
		" --set=bootstrap.draws=200 --set=inference.points=8 --set=inference.seeds=8 --set=inference.samples=50" +
		" --set=inference.resamples=50 --set=inference.rounds=0"
	withData = " --data=examples/simulated.csv"
	// optionalKeys are the keys that a saved spec leaves out unless they are set.
	optionalKeys = " --set=data.sheet=a --set=data.where.country=ARG --set=data.date_columns=['date'] --set=data.date_order=dmy" +
		" --set=data.decimal=, --set=data.encoding=latin1 --set=data.missing=['x'] --set=data.series.output.file=a.csv" +
		" --set=data.series.output.column=gdp --set=data.series.output.frequency=monthly --set=data.series.output.align=mean" +
		" --set=data.series.output.seasonal=multiplicative --set=data.series.output.seasonal_from=1993Q1" +
		" --set=data.series.output.seasonal_to=2001Q4 --set=data.series.output.detrend_from=1980Q1" +
		" --set=data.series.output.detrend_to=2005Q4 --set=data.series.spread.formula=a-b"
)

// commandLines are those whose JSON is recorded, each after its exit status.
var commandLines = []string{
	"0 presets",
	"0 init argentina mine.toml",
	"0 data examples/simulated.csv --values",
	"0 data argentina --values" + withData,
	"0 bootstrap argentina --set=bootstrap.draws=200 --set=bootstrap.block_length=0" + withData,
	"0 income argentina" + withData,
	"0 estimate" + small + withData + " --set=inference.rounds=2 --out=new",
	"0 status new",
	"0 report new --figures=none",
	"0 stderr" + small + " --set=inference.checks=false --set=inference.samples=0 --set=inference.resamples=0",
	"0 montecarlo" + small + " --set=inference.checks=false --set=montecarlo.replications=2 --set=montecarlo.rounds=2",
	"0 simulate specs/argentina.toml" + optionalKeys,
	"1 simulate specs/argentina.toml --set=solver.max_iterations=2",
	"0 solve specs/argentina.toml --out=solved --figures=none",
	"0 sweep specs/argentina.toml --workers=1 --over=commitment=0.9,0.95",
	"0 impulse specs/partial-default.toml",
	"0 predict specs/argentina.toml --debt=30" + withData,
	"0 reproduce --list",
	"0 reproduce chatterjee-eyigungor-3 --workers=1 --seeds=2 --set=grid.debt=50 --set=grid.income=15",
	"0 submit specs/argentina.toml --dry-run --workers=2 --out=submitted",
}

// TestRecord is the part of record.sh that shares code with the tests.
func TestRecord(t *testing.T) {
	if *recordName == "" {
		t.Skip("run by record.sh")
	}
	dir, err := filepath.Abs(filepath.Join("testdata", *recordName))
	if err != nil {
		t.Fatal(err)
	}
	enterCopy(t, dir)
	release, lines := executable(*recordBinary), commandLines
	for _, path := range glob(t, "specs/*.toml") {
		lines = append(lines, "0 presets "+filepath.ToSlash(path))
	}
	for name, text := range map[string]string{"flags.txt": listFlags(t, release), "fields.txt": listFields(t, release, lines)} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
