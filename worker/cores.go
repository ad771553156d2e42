package worker

import (
	"os"
	"runtime"
	"strconv"
)

// allocations are the variables in which Slurm, Grid Engine and PBS state the cores of a job on a node.
var allocations = []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "NCPUS", "PBS_NUM_PPN"}

// Cores returns how many cores this process may use. Go's own figure allows for CPU affinity and a
// container's limit; a scheduler that enforces neither still says what it has granted.
func Cores() int {
	cores := runtime.GOMAXPROCS(0)
	for _, name := range allocations {
		if n, err := strconv.Atoi(os.Getenv(name)); err == nil && n > 0 {
			return min(n, cores)
		}
	}
	return cores
}
