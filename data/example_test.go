package data_test

import (
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/detrend"
)

func ExampleLoad() {
	config := data.Config{
		Source: data.Source{File: "testdata/example.csv", Where: map[string]string{"country": "Ruritania"}},
		Series: map[string]data.SeriesConfig{
			"output": {Column: "GDP", Log: true, Detrend: detrend.Filter{Method: detrend.Linear}},
		},
	}
	sample, err := data.Load(config, data.Request{PeriodsPerYear: 4, Names: []string{"output", "spread"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sample.Dates)
	for _, series := range sample.Series {
		fmt.Printf("%s %.2f\n", series.Name, series.Values)
	}
	// Output:
	// [2001Q1 2001Q2 2001Q3 2001Q4]
	// output [0.08 0.70 -1.65 0.87]
	// spread [3.50 3.25 4.00 3.00]
}

func ExampleInspect() {
	contents, err := data.Inspect(data.Source{File: "testdata/example.csv"}, "spread")
	if err != nil {
		log.Fatal(err)
	}
	for _, series := range contents.Tables[0].Series {
		fmt.Println(series.Name(), series.Dates[0], series.Values)
	}
	// Output:
	// spread country=Ruritania 2001Q1 [3.5 3.25 4 3]
	// spread country=Freedonia 2001Q1 [8 9.5]
}
