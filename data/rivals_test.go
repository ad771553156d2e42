package data

import "testing"

func TestAColumnThatRunsAsDatesDoIsNotPassedOver(t *testing.T) {
	const (
		years   = " / 1971,1.5,1974,6 / 1972,2.5,1975,7 / 1973,3.5,1976,8 / 1974,4.5,1977,9"
		paired  = "a 1971..1974 [1.5 2.5 3.5 4.5]; b 1974..1977 [6 7 8 9]"
		byFirst = "b 1971..1974 [6 7 8 9]"
		choose  = `refuse: set date_columns = ["#1"] or ["#3"]`
	)
	checkKinds(t, []kind{
		{name: "headings with a suffix", content: "yr_real,a,yr_market,b" + years, want: paired},
		{name: "headings with a number", content: "x1,a,x2,b" + years, want: paired},
		{name: "a heading that names its values", content: "year,a,year_b,b" + years, want: paired},
		{name: "fractions", content: "t,a,t_b,b / 1971.5,1,1974,6 / 1971.75,2,1974.25,7 / 1972,3,1974.5,8 / 1972.25,4,1974.75,9",
			want: "a 1971Q3..1972Q2 [1 2 3 4]; b 1974Q1..1974Q4 [6 7 8 9]"},
		{name: "years with gaps", content: "yr_a,a,yr_b,b / 1971,1,1974,6 / 1972,2,1975,7 / 1973,3,1977,8 / 1974,4,1978,9", series: "b", want: "b 1974..1978 [6 7 8 9]"},
		{name: "years that repeat by quarters", series: "b", want: "b 1974Q4..1976Q1 [1 2 3 4 5 6]", content: "yr_a,q_a,a,yr_b,q_b,b / 1970,IV,9,1974,IV,1 / " +
			"1971,I,9,1975,I,2 / 1971,II,9,1975,II,3 / 1971,III,9,1975,III,4 / 1971,IV,9,1975,IV,5 / 1972,I,9,1976,I,6"},
		{name: "unlike headings", content: "year,a,vuosi,b" + years, want: choose},
		{name: "another kind of year", content: "year,a,fiscal_year,b" + years, want: choose},
		{name: "the setting chooses", content: "year,a,vuosi,b" + years, source: Source{DateColumns: []string{"#3"}}, series: "b", want: "b 1974..1977 [6 7 8 9]"},
		{name: "a lag governs nothing", content: "year,a,year_lag,b" + years, series: "b", want: byFirst},
		{name: "like headings after the values", content: "a,b,yr_a,yr_b / 1.5,6,1971,1974 / 2.5,7,1972,1975 / 3.5,8,1973,1976", want: `refuse: set date_columns = ["#3"] or ["#4"]`},
		{name: "figures at the level of years", content: "year,a,c,b / 1971,1,1974,6 / 1972,2,1976,7 / 1973,3,1975,8 / 1974,4,1977,9", series: "b", want: byFirst},
	})
}

func TestAnIndexIsNotTakenForYears(t *testing.T) {
	const rows = " / 1950,1971,6 / 1951,1972,7 / 1952,1973,8 / 1953,1974,9"
	checkKinds(t, []kind{
		{name: "beside a word for time", content: ",t,b" + rows, series: "b", want: "b 1971..1974 [6 7 8 9]"},
		{name: "with a name of its own", content: "index,survey_year,b" + rows, series: "b", want: "b 1971..1974 [6 7 8 9]"},
		{name: "beside an unknown word", content: ",vuosi,b" + rows, want: `refuse: set date_columns = ["#1"] or ["#2"]`},
		{name: "with values before the years", content: ",a,year,b / 1950,1,1971,6 / 1951,2,1972,7 / 1952,3,1973,8", want: `refuse: set date_columns = ["#1"] or ["#3"]`},
	})
}
