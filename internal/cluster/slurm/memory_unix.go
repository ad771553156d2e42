//go:build unix

package slurm

import (
	"runtime"
	"syscall"
)

// childrenPeak returns the largest resident size, in bytes, of the programs that this one has waited for.
func childrenPeak() uint64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage) // it fails only for a bad argument
	if runtime.GOOS == "darwin" {
		return uint64(usage.Maxrss)
	}
	return uint64(usage.Maxrss) << 10
}
