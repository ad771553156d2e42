package sampling

import (
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

func TestAMomentUsesAStatisticByItselfOrInArithmetic(t *testing.T) {
	own := model.Description{Statistics: []model.Quantity{{Name: "welfare"}, {Name: "mean(z)"}}}
	for text, want := range map[string]bool{"welfare": true, "mean(t)/welfare": true, "mean( z )": true, "mean(t)": false, "mean(": false} {
		if got := UsesStatistics(own, text); got != want {
			t.Errorf("%s gives %v", text, got)
		}
	}
}
