// Argentina estimates a preset. Its arguments are settings, as --set takes them.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/sovsmm/sovsmm"
)

func main() {
	s, err := sovsmm.Load("argentina", os.Args[1:]...)
	if err != nil {
		panic(err)
	}
	r, err := sovsmm.Estimate(context.Background(), s, sovsmm.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Parameters["beta"].Estimate)
}
