package data

import "testing"

func TestFiguresShowWhichQuartersAYearIsFor(t *testing.T) {
	const (
		first, second = " / Q1,1 / Q2,2 / Q3,3 / Q4,4", " / Q1,5 / Q2,6 / Q3,7 / Q4,8"
		history       = "period,a / 1979,7 / 1980,"
		early, late   = "a 1980Q1..1981Q4 [1 2 3 4 5 6 7 8]", "a 1981Q1..1982Q4 [1 2 3 4 5 6 7 8]"
		unrelated     = history + "50" + first + " / 1981,60" + second
	)
	checkKinds(t, []kind{
		{name: "sums below", content: history + "9" + first + " / 1981,10" + second + " / 1982,26", want: late},
		{name: "means below, and the last year open", content: history + "2" + first + " / 1981,2.5" + second, want: late},
		{name: "one year of history", content: "period,a / 1980,9" + first + " / 1981,10" + second, want: late},
		{name: "sums above", content: history + "10" + first + " / 1981,26" + second, want: early},
		{name: "stocks above, and a forecast", content: history + "4" + first + " / 1981,8" + second + " / 1982,11", want: early},
		{name: "headings", content: history + first + " / 1981," + second, want: early},
		{name: "across", content: "n,1979,1980,Q1,Q2,Q3,Q4,1981,Q1,Q2,Q3,Q4,1982 / a,7,9,1,2,3,4,10,5,6,7,8,26", want: "n=" + late},
		{name: "figures that do not tell", content: unrelated, want: `refuse: set date_format = "year-above" or "year-below"`},
		{name: "years read whatever their quarters", content: "period,a / 1978,6 / 1979,7 / 1980,8 / Q1,1 / Q2,2", want: "a 1978..1980 [6 7 8]"},
		{name: "said to be above", content: unrelated, source: Source{DateFormat: "year-above"}, want: early},
		{name: "said to be below", content: unrelated, source: Source{DateFormat: "year-below"}, want: late},
	})
}
