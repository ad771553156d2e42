package sampling

import (
	"bytes"
	"unsafe"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// A tally counts what the quantities of a whole simulation need. It is in periods, or in shares of them.
type tally struct {
	periods, defaults        float64
	settled, settledDefaults float64
	// exclusion counts a default's own period too. It is always simulated.
	exclusion     struct{ periods, spells, outOf float64 }
	offered, kept int
}

func (t tally) defaultFrequency(exposure Exposure, periodsPerYear int) float64 {
	if exposure == AtRisk {
		hazard := t.settledDefaults / (t.settled + t.settledDefaults)
		return 100 * (1 - portable.Pow(1-hazard, float64(periodsPerYear)))
	}
	return 100 * float64(periodsPerYear) * t.defaults / t.periods
}

// walk offers a path's samples to take, and counts its defaults. It stops when take returns false.
func (s *Sampler) walk(path model.Path, kind Kind, t *tally, take func(*pathSample) bool) bool {
	standings := path.Standings()
	end := len(standings)
	sample, defaults := &s.sample, s.sample.defaults
	sample.path, sample.spans, defaults.spans = path, sample.spans[:0], defaults.spans[:0]
	t.periods += float64(end - s.rule.BurnIn)
	t.exclusion.outOf = t.periods
	for from := 0; from < end; {
		// Repayment runs from from to to, where a default or the path's end cuts it short.
		to := from + indexOf(standings[from:], model.Defaulting)
		settled := span{max(from+s.rule.Settle, s.rule.BurnIn), to}
		t.settled += float64(max(0, settled.to-settled.from))
		if to >= s.rule.BurnIn && to < end {
			t.defaults++
			t.exclusion.spells++
			if to >= settled.from {
				t.settledDefaults++
			}
			defaults.spans = append(defaults.spans, span{to, to + 1})
		}
		for from = to + 1; from < end && standings[from] == model.Excluded; {
			from++
		}
		t.exclusion.periods += float64(max(0, min(from, end)-max(to, s.rule.BurnIn)))
		switch {
		case kind == GoodStanding && settled.to-settled.from >= s.shortest:
			sample.spans = append(sample.spans, settled)
		case kind == BeforeDefault && to < end && to-s.rule.Window >= settled.from:
			sample.spans = append(sample.spans[:0], span{to - s.rule.Window, to})
			defaults.spans = append(defaults.spans[:0], span{to, to + 1})
			if !take(sample) {
				t.periods -= float64(end - to - 1)
				t.exclusion.outOf -= float64(end - from)
				return false
			}
		}
	}
	if kind == AllPeriods {
		sample.spans = append(sample.spans, span{s.rule.BurnIn, end})
	}
	return kind == BeforeDefault || len(sample.spans) == 0 || take(sample)
}

// indexOf returns the first period with the given standing, or the number of periods. Standings are
// viewed as bytes for the standard library's vector search, as this scan covers every simulated period.
func indexOf(standings []model.Standing, wanted model.Standing) int {
	raw := unsafe.Slice((*byte)(unsafe.SliceData(standings)), len(standings))
	if at := bytes.IndexByte(raw, byte(wanted)); at >= 0 {
		return at
	}
	return len(standings)
}
