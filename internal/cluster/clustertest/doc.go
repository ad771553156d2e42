// Package clustertest holds the tests and benchmarks that run sovsmm as real processes on loopback.
// The test binary serves as the sovsmm command, with the sleeping model added.
package clustertest
