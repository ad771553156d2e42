package worker

import (
	"runtime"
	"testing"
)

func TestCoresFollowTheAllocation(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	for _, name := range allocations {
		t.Setenv(name, "")
	}
	for value, want := range map[string]int{"": 8, "3": 3, "64": 8, "0": 8, "4(x2)": 8} {
		t.Setenv("SLURM_CPUS_PER_TASK", value)
		if got := Cores(); got != want {
			t.Errorf("%q gave %d cores, want %d", value, got, want)
		}
	}
}
