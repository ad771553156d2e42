package chart

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// Edges returns the borders of the cells around two or more points in order.
func Edges(points []float64) []float64 {
	n := len(points)
	edges := []float64{points[0] - (points[1]-points[0])/2}
	for i := range n - 1 {
		edges = append(edges, (points[i]+points[i+1])/2)
	}
	return append(edges, points[n-1]+(points[n-1]-points[n-2])/2)
}

// Map shades cells[row][column] at (xs[column], ys[row]), in classes of about equal size.
func Map(xs, ys []float64, cells [][]float64) []Layer {
	const classes = 6
	sorted := Sorted(slices.Concat(cells...))
	if len(sorted) == 0 {
		return nil
	}
	var tops []float64
	for k := range classes {
		tops = append(tops, stat.Quantile(float64(k+1)/classes, stat.Empirical, sorted, nil))
	}
	tops = slices.Compact(tops)
	layers := make([]Layer, len(tops))
	for k, label := range distinctLabels(append([]float64{sorted[0]}, tops...)) {
		layers[k] = Layer{Kind: Boxes, Label: label, Style: Shade(float64(k) / float64(max(len(tops)-1, 1)))}
	}
	across, up := Edges(xs), Edges(ys)
	for row, values := range cells {
		for column, value := range values {
			if k, _ := slices.BinarySearch(tops, value); finite(value) {
				layers[k].Span(across[column], up[row], across[column+1], up[row+1])
				layers[k].Values = append(layers[k].Values, value)
			}
		}
	}
	return layers
}

// distinctLabels names the classes between borders, with as many digits as tell them apart.
func distinctLabels(borders []float64) []string {
	for digits := 3; ; digits++ {
		var texts, labels []string
		for k, border := range borders {
			if texts = append(texts, strings.Replace(fmt.Sprintf("%.*g", digits, border), "-", "−", 1)); k > 0 {
				labels = append(labels, texts[k-1]+" to "+texts[k])
			}
		}
		if len(slices.Compact(texts[1:])) == len(labels) || digits == 17 {
			return labels
		}
	}
}
