// Argentina estimates a preset. Its arguments are settings, as --set takes them.
package main

import (
	"context"
	"log"
	"os"

	"github.com/sovsmm/sovsmm"
)

func main() {
	s, err := sovsmm.Load("argentina", os.Args[1:]...)
	if err != nil {
		log.Fatal(err)
	}
	r, err := sovsmm.Estimate(context.Background(), s, sovsmm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("beta = %v", r.Parameters["beta"].Estimate)
}
