package expr

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// valueOf evaluates text with x = 3.
func valueOf(text string) (float64, error) {
	root, err := Parse(text)
	if err != nil {
		return 0, err
	}
	f, err := Compile(root, func(n *Node) (func(float64) float64, error) {
		switch {
		case n.Kind != Name:
			return nil, nil
		case n.Name != "x":
			return nil, errors.New("no such variable")
		}
		return func(x float64) float64 { return x }, nil
	})
	if err != nil {
		return 0, err
	}
	return f(3), nil
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]float64{
		"1 + 2*x": 7, "(1+2)*x": 9, "10-x-2": 5, "12/x/2": 2, "-x^2": -9, "2^x^2": 512, "2^-1": 0.5, "1--x": 4,
		".5e1": 5, "sqrt(abs(-x*x))": 3, "log(exp(1))": 1,
		"1 + x > 3": 1, "x < 3": 0, "x <= 3": 1, "x >= 3": 1, "x > 3": 0, "x == 3": 1, "x != 3": 0, "1 or 0 and 0": 1, "(1 or 0) and 0": 0, "0 or x": 1,
	} {
		if got, err := valueOf(text); err != nil || math.Abs(got-want) > 1e-15 {
			t.Errorf("%s gives %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"log(-1)^0", "1^log(-1)", "log(-1) != 0", "1 or log(-1)"} {
		if got, _ := valueOf(text); !math.IsNaN(got) {
			t.Errorf("%s hides an undefined value as %v", text, got)
		}
	}
}

func TestRefusalsSayWhere(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "a number or a name at the end",
		"1 + * 2":                 "at character 5",
		"é é":                     "an operator at character 3",
		"(1":                      `")" at the end`,
		"log(1 2)":                `"," or ")" at character 7`,
		"log(1,2)":                "takes one argument",
		"sin(1)":                  `unknown function "sin"`,
		"1 orx":                   "an operator at character 3",
		"and(1)":                  `unknown function "and"`,
		"1e999":                   "too large",
		strings.Repeat("(", 60):   "nested more than 50",
		strings.Repeat("1+", 600): "over the limit",
	} {
		if _, err := valueOf(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %q", text, err, want)
		}
	}
}

func TestNamesAreListedOnce(t *testing.T) {
	root, err := Parse("b*f(a, b) - a")
	if err != nil || !slices.Equal(root.Names(), []string{"b", "a"}) {
		t.Errorf("got %v, %v", root, err)
	}
}

func TestSubstituteTouchesOnlyVariables(t *testing.T) {
	got := Substitute("e3^2 + 1e3 + log(log) + e3x", map[string]float64{"e3": -0.5, "log": 1e-30})
	if want := "(-0.5)^2 + 1e3 + log((1e-30)) + e3x"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
