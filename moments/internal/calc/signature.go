package calc

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

const (
	atDefault      = "at_default"
	autocorr       = "autocorr"
	lag            = "lag"
	overall        = "overall"
	undefinedShare = "undefined_share"
)

// A level is what a function has one value for.
type level uint8

const (
	likeArguments level = iota
	perPeriod
	perSample
	perSimulation
)

// A signature is how a function may be called.
type signature struct {
	gives level
	// takes describes the first args arguments, which are expressions.
	takes string
	args  int
	// constant, if there is one, is a number written out after them.
	constant    *constant
	conditional bool
}

type constant struct {
	// rule completes "the ... of FUNCTION must be ...".
	name, rule string
	valid      func(float64) bool
	// usual stands in if it is left out. NaN makes it required.
	usual float64
}

func whole(v float64) bool { return v == math.Trunc(v) && math.Abs(v) <= 1e6 }

var (
	periodsApart = &constant{"lag", "a whole number from 1", func(v float64) bool { return whole(v) && v >= 1 }, 1}
	offset       = &constant{"offset", "a whole number", whole, 0}
	probability  = &constant{"probability", "a number from 0 to 1", func(v float64) bool { return v >= 0 && v <= 1 }, math.NaN()}

	ofOne    = signature{perSample, "one series", 1, nil, true}
	ofTwo    = signature{perSample, "two series", 2, nil, true}
	shifting = signature{perPeriod, "one series, and perhaps a lag", 1, periodsApart, false}
)

var signatures = map[string]signature{
	"mean": ofOne, "median": ofOne, "sd": ofOne, "var": ofOne, "skew": ofOne, "min": ofOne, "max": ofOne,
	"corr": ofTwo, "cov": ofTwo, "slope": ofTwo,
	lag: shifting, "lead": shifting, "diff": shifting,
	"quantile":     {perSample, "one series and a probability", 1, probability, true},
	autocorr:       {perSample, "one series, and perhaps a lag", 1, periodsApart, true},
	atDefault:      {perSample, "one series, and perhaps an offset", 1, offset, true},
	"spell":        {perSample, "one comparison", 1, nil, false},
	"duration":     {likeArguments, "a yield, a rate of decay and the periods in a year", 3, nil, false},
	overall:        {perSimulation, "one series", 1, nil, true},
	undefinedShare: {perSimulation, "one moment", 1, nil, false},
}

// functionNames lists the commonest function first, since it wins a tie for the nearest name.
func functionNames() []string {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(signatures)), func(name string) bool { return name == "mean" })
	return slices.Concat([]string{"mean"}, others, expr.Functions)
}

// check reports the first call that is malformed or misplaced. within is the nearest function around n
// that takes series, or nil.
func check(n, within *expr.Node) error {
	if n.Kind != expr.Call {
		return nil
	}
	if n.IsArithmetic() {
		if _, err := n.Operation(); err != nil {
			return err
		}
	} else if err := checkCall(n, within); err != nil {
		return err
	}
	if gives := signatures[n.Name].gives; gives >= perSample && n.Name != undefinedShare {
		within = n
	}
	for _, child := range n.Children() {
		if err := check(child, within); err != nil {
			return err
		}
	}
	return nil
}

func checkCall(n, within *expr.Node) error {
	s, known := signatures[n.Name]
	hasConstant := s.constant != nil && len(n.Args) == s.args+1
	switch {
	case !known:
		return errors.New(suggest.Unknown("function", n.Name, functionNames()))
	case !hasConstant && (len(n.Args) != s.args || s.constant != nil && math.IsNaN(s.constant.usual)):
		return fmt.Errorf("%s takes %s", n.Name, s.takes)
	case hasConstant && !s.constant.valid(constantOf(n)):
		return fmt.Errorf("the %s of %s must be %s, not %s", s.constant.name, n.Name, s.constant.rule, n.Args[s.args].Text)
	case n.Condition != nil && !s.conditional:
		return fmt.Errorf("%s takes no condition, and has one in %s", n.Name, n.Text)
	case s.gives == perPeriod && within == nil:
		return fmt.Errorf("%s is a series, not a number: write for instance mean(%[1]s)", n.Text)
	case s.gives == perSimulation && within != nil:
		return fmt.Errorf("%s describes a whole simulation, and cannot be inside %s", n.Text, within.Name)
	case s.gives == perSample && within != nil && within.Name == overall:
		return fmt.Errorf("%s describes one sample, and cannot be inside %s", n.Text, overall)
	}
	return nil
}

// constantOf returns the constant of a call that can have one, or NaN if it is not a plain number.
func constantOf(call *expr.Node) float64 {
	s := signatures[call.Name]
	if len(call.Args) == s.args {
		return s.constant.usual
	}
	n, sign := call.Args[s.args], 1.0
	if n.Name == "-" && len(n.Args) == 1 {
		n, sign = n.Args[0], -1
	}
	if n.Kind != expr.Number {
		return math.NaN()
	}
	return sign * n.Value
}
