package fingerprint

import "testing"

func TestTheDigestSeesTheLastBits(t *testing.T) {
	want, err := Digest()
	if err != nil {
		t.Fatal(err)
	}
	if again, err := evaluate(nil); err != nil || again != want {
		t.Errorf("a second evaluation gave %s, %v, and the first %s", again, err, want)
	}
	for _, nudge := range []string{"innovation_sd=0.03000000000000003", "risk_free_rate=0.0200000000000003"} {
		if other, err := evaluate([]string{nudge}); err != nil || other == want {
			t.Errorf("%s gave %s, %v", nudge, other, err)
		}
	}
}
