//go:build unix

package data

import (
	"fmt"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// shapes write a file with a number of countries, each with sixty years.
var shapes = []struct {
	name  string
	write func(countries int) string
}{
	{"long", func(countries int) string {
		return "geo,year,value\n" + repeat(60*countries, func(i int) string { return fmt.Sprintf("c%d,%d,%d.25\n", i/60, 1960+i%60, i) })
	}},
	{"wide", func(countries int) string {
		return "geo" + repeat(60, func(t int) string { return fmt.Sprint(",", 1960+t) }) + repeat(countries, func(c int) string {
			return fmt.Sprint("\nc", c, repeat(60, func(t int) string { return fmt.Sprintf(",%d.25", c*t) }))
		})
	}},
	{"one_series", func(countries int) string {
		return "date,c0\n" + repeat(60*countries, func(i int) string {
			return fmt.Sprintf("%s,%d.25\n", time.Date(1500, 1, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), i)
		})
	}},
	{"xlsx", func(countries int) string {
		return workbookOf(repeat(countries+1, func(c int) string {
			return fmt.Sprintf(`<row><c t="str"><v>c%d</v></c>%s</row>`, c-1, repeat(60, func(t int) string {
				return fmt.Sprintf("<c><v>%v</v></c>", float64(1960+t)+1000.25*float64(c))
			}))
		}), someStyles, someStrings)
	}},
}

func repeat(n int, part func(int) string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(part(i))
	}
	return text.String()
}

// readAll lists every series of a file and loads one, and returns the bytes that this allocated.
func readAll(tb testing.TB, content string) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	files, source := inMemory("f", content), Source{File: "f"}
	must(inspect(source, "", files))(tb)
	must(load(Config{Source: source}, Request{PeriodsPerYear: 1, Names: []string{"c0"}}, files))(tb)
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

func TestMemoryGrowsLinearly(t *testing.T) {
	for _, shape := range shapes {
		if ratio := readAll(t, shape.write(200)) / readAll(t, shape.write(20)); ratio > 13 {
			t.Errorf("a %s file of ten times the size takes %.1f times the memory", shape.name, ratio)
		}
	}
}

// BenchmarkGrowth compares a file the size of a World Bank download with one ten times as large.
func BenchmarkGrowth(b *testing.B) {
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			files := []string{shape.write(260), shape.write(2600)}
			var seconds, bytes [2]float64
			for b.Loop() {
				for i, content := range files {
					runtime.GC()
					start := cpuTime()
					bytes[i] = readAll(b, content)
					seconds[i] += (cpuTime() - start).Seconds()
				}
			}
			b.ReportMetric(float64(len(files[1]))/1e6, "MB-large")
			b.ReportMetric(seconds[1]/float64(b.N), "cpu-s-large")
			b.ReportMetric(seconds[1]/seconds[0], "time-ratio")
			b.ReportMetric(bytes[1]/bytes[0], "memory-ratio")
		})
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
