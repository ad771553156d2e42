// Command sovsmm estimates sovereign-default models by the simulated method of moments.
package main

import "github.com/sovsmm/sovsmm"

func main() { sovsmm.Main() }
