package spec_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

func TestAMomentOfTheDataCanUseAFixedParameter(t *testing.T) {
	file := filepath.ToSlash(filepath.Join(testenv.Root(t), "examples", "simulated.csv"))
	s, err := spec.Load("argentina", []string{"data.file=" + file, "bootstrap.draws=100", "derived.reentry=beta/4", "derived.haircut=1-risk_free_rate"})
	if err != nil {
		t.Fatal(err)
	}
	texts := []string{"mean(debt)", "mean(debt*haircut/risk_aversion)"}
	names, _ := bootstrap.Needs(texts)
	sample, err := s.LoadData(names...)
	if err != nil {
		t.Fatal(err)
	}
	got, err := bootstrap.Run(s.Bootstrap, sample.Columns(), texts)
	if err != nil || !slices.Equal(got.Moments, texts) || math.Abs(got.Values[1]/got.Values[0]-0.983/2) > 1e-12 {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, moving := range []string{"beta", "reentry"} {
		if _, err := s.LoadData("debt", moving); err == nil || !strings.Contains(err.Error(), moving+" changes during the estimation") {
			t.Errorf("%s gives %v", moving, err)
		}
	}
}
