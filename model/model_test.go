package model_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

func ExampleDeclare() {
	type parameters struct {
		Beta    float64 `name:"beta" range:"(0,1)" meaning:"discount factor"`
		Haircut float64 `name:"haircut" range:"[0,1]" default:"1" meaning:"share of debt cancelled"`
	}
	for _, p := range model.Declare[parameters]() {
		fmt.Println(p.Name, p.Range, p.Default != nil)
	}
	fmt.Printf("%+v\n", model.Bind[parameters]([]float64{0.95, 0.7}))
	// Output:
	// beta (0, 1) false
	// haircut [0, 1] true
	// {Beta:0.95 Haircut:0.7}
}

func TestRanges(t *testing.T) {
	r, err := model.ParseRange("(0, inf]")
	if err != nil || r.Contains(0) || !r.Contains(1e300) || r.Contains(math.Inf(1)) || r.Contains(math.NaN()) {
		t.Errorf("got %v, %v", r, err)
	}
	for _, text := range []string{"", "(0,1", "0,1", "[1,0]", "[nan,1]", "[0;1]"} {
		if r, err := model.ParseRange(text); err == nil {
			t.Errorf("%q gives %v", text, r)
		}
	}
}
