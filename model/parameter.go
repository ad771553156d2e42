package model

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// A Parameter is a number that can be estimated.
type Parameter struct {
	Name    string
	Meaning string
	Range   Range
	// Default is the value if a spec gives none. If it is nil, a spec must give one.
	Default *float64
}

// A Range is an interval of valid values. Either end may be infinite.
type Range struct {
	Low, High         float64
	OpenLow, OpenHigh bool
}

// ParseRange reads interval notation, as in "(0,1]" or "[0,inf)".
func ParseRange(text string) (Range, error) {
	low, high, _ := strings.Cut(strings.ReplaceAll(text, " ", ""), ",")
	if len(low) > 1 && len(high) > 1 {
		opening, closing := low[0], high[len(high)-1]
		from, errLow := strconv.ParseFloat(low[1:], 64)
		to, errHigh := strconv.ParseFloat(high[:len(high)-1], 64)
		bracketed := (opening == '(' || opening == '[') && (closing == ')' || closing == ']')
		if bracketed && errLow == nil && errHigh == nil && from <= to {
			return Range{Low: from, High: to, OpenLow: opening == '(', OpenHigh: closing == ')'}, nil
		}
	}
	return Range{}, fmt.Errorf("%q is not an interval such as (0,1] or [0,inf)", text)
}

// Contains reports whether x is finite and in the range.
func (r Range) Contains(x float64) bool {
	aboveLow := x > r.Low || x == r.Low && !r.OpenLow
	belowHigh := x < r.High || x == r.High && !r.OpenHigh
	return aboveLow && belowHigh && !math.IsInf(x, 0)
}

func (r Range) String() string {
	opening, closing := "[", "]"
	if r.OpenLow {
		opening = "("
	}
	if r.OpenHigh {
		closing = ")"
	}
	text := fmt.Sprintf("%s%g, %g%s", opening, r.Low, r.High, closing)
	return strings.NewReplacer("+Inf", "inf", "-Inf", "-inf").Replace(text)
}

// Declare lists the parameters of a struct whose float64 fields, in embedded structs too, are tagged
//
//	Beta float64 `name:"beta" range:"(0,1)" meaning:"discount factor"`
//
// and perhaps default:"0.95". It panics on a malformed tag, which is a mistake in the program.
func Declare[P any]() []Parameter {
	var declared []Parameter
	for _, field := range parameterFields[P]() {
		p := Parameter{Name: field.Tag.Get("name"), Meaning: field.Tag.Get("meaning")}
		var err error
		p.Range, err = ParseRange(field.Tag.Get("range"))
		if text, ok := field.Tag.Lookup("default"); ok && err == nil {
			p.Default = new(float64)
			*p.Default, err = strconv.ParseFloat(text, 64)
		}
		if err != nil {
			panic(fmt.Sprintf("model: parameter %s: %v", p.Name, err))
		}
		declared = append(declared, p)
	}
	return declared
}

// Bind fills the struct that [Declare] described with the values that Solve received.
func Bind[P any](values []float64) P {
	var bound P
	target := reflect.ValueOf(&bound).Elem()
	for i, field := range parameterFields[P]() {
		target.FieldByIndex(field.Index).SetFloat(values[i])
	}
	return bound
}

func parameterFields[P any]() []reflect.StructField {
	var fields []reflect.StructField
	for _, field := range reflect.VisibleFields(reflect.TypeFor[P]()) {
		if field.Tag.Get("name") != "" {
			fields = append(fields, field)
		}
	}
	return fields
}
