//go:build !unix

package slurm

func childrenPeak() uint64 { return 0 }
