package suggest

import "testing"

func TestOnlyANearNameIsOffered(t *testing.T) {
	valid := []string{"beta", "rho", "haircut", "default_output", "risk_aversion", "x"}
	for name, want := range map[string]string{
		"Beta": "beta", "roh": "rho", "haircat": "haircut", "aversion": "risk_aversion", "xx": "x", "haircut_share": "haircut",
		"lambda": "", "discount": "", "sigma": "", "r": "", "recovery": "",
	} {
		if got := Nearest(name, valid); got != want {
			t.Errorf("for %q it offers %q, want %q", name, got, want)
		}
	}
}
