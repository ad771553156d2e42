package spec_test

import (
	"fmt"
	"strings"
	"testing"

	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

func TestATargetIsChangedByAnOverride(t *testing.T) {
	const frequency, debt, trade = "default_frequency=3 ", "mean(debt)=5.53 ", "sd(trade_balance)=1.75 "
	for overrides, want := range map[string]string{
		"target.mean( debt )=8":                        frequency + "mean(debt)=8 " + trade,
		"target[3].value=2;target.1=":                  debt + "sd(trade_balance)=2 ",
		"target.0.7*mean(spread>=1)=2":                 frequency + debt + trade + "0.7*mean(spread>=1)=2 ",
		"target.mean(debt).std_error=0.5":              frequency + "mean(debt)=5.53±0.5 " + trade,
		"data.file=f;target.sd(debt)=data;target[1]=4": "default_frequency=4 " + debt + trade + "sd(debt) ",
		"data.file=f;target.mean(debt)=8":              "the data give the value of mean(debt)",
		"target.mean(dbet)=8":                          "--set target.mean(dbet)=8",
		"target[4]=1":                                  "the spec has 3 targets",
		"target.mean(spread)=":                         "no target mean(spread)",
	} {
		s, err := spec.Load("arellano", strings.Split(overrides, ";"))
		if err != nil {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %s", overrides, err, want)
			}
			continue
		}
		got := ""
		for _, target := range s.Targets {
			if got += target.Moment; target.Value != nil {
				got += fmt.Sprint("=", *target.Value)
			}
			if target.StdError != nil {
				got += fmt.Sprint("±", *target.StdError)
			}
			got += " "
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", overrides, got, want)
		}
	}
}
