package sweep

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// An Axis is a parameter or setting, and the values that it takes.
type Axis struct {
	Key string `json:"key"`
	// Values are as an override writes them.
	Values []string `json:"values"`
}

// bareKey is the same for every way to name one parameter.
func (a Axis) bareKey() string {
	return strings.TrimPrefix(strings.TrimPrefix(a.Key, "parameters."), "derived.")
}

// ParseAxis reads KEY=A,B,C, or KEY=FROM:TO:COUNT for evenly spaced values.
func ParseAxis(text string) (Axis, error) {
	key, list, _ := strings.Cut(text, "=")
	axis := Axis{Key: strings.TrimSpace(key)}
	if strings.Contains(list, ":") {
		var err error
		if axis.Values, err = evenly(strings.Split(list, ":")); err != nil {
			return Axis{}, fmt.Errorf("%s: %w", text, err)
		}
	} else {
		axis.Values = strings.Split(list, ",")
	}
	for i, value := range axis.Values {
		if axis.Values[i] = strings.TrimSpace(value); axis.Values[i] == "" || axis.Key == "" {
			return Axis{}, fmt.Errorf("%s: write KEY=A,B,C or KEY=FROM:TO:COUNT, as in beta=0.9:0.98:5", text)
		}
	}
	return axis, nil
}

func evenly(parts []string) ([]string, error) {
	if len(parts) != 3 {
		return nil, fmt.Errorf("a range is FROM:TO:COUNT, and this has %d parts", len(parts))
	}
	var ends [2]float64
	for i := range ends {
		var err error
		if ends[i], err = strconv.ParseFloat(strings.TrimSpace(parts[i]), 64); err != nil || !(math.Abs(ends[i]) < 1e300) {
			return nil, fmt.Errorf("%q is not a finite number", parts[i])
		}
	}
	count, err := strconv.Atoi(strings.TrimSpace(parts[2]))
	if err != nil || count < 2 || count > MaxPoints {
		return nil, fmt.Errorf("a range ends with its number of values, from 2 to %d, not %q", MaxPoints, parts[2])
	}
	values := make([]string, count)
	for i := range values {
		share := float64(i) / float64(count-1)
		// Twelve digits give 0.3 for 0.30000000000000004, the value that a user would type to repeat it.
		values[i] = strconv.FormatFloat(float64((1-share)*ends[0])+float64(share*ends[1]), 'g', 12, 64)
	}
	return values, nil
}
