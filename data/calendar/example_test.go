package calendar_test

import (
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/data/calendar"
)

func ExampleParse() {
	quarter, err := calendar.Parse("2001Q4")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(quarter.Add(1), quarter.First(calendar.Monthly), quarter.Last(calendar.Daily), quarter.Years())
	// Output: 2002Q1 2001-10 2001-12-31 2001.75
}
