package country

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// substitutes take the place of a preset's targets that the data do not give, the most telling first.
var substitutes = []string{
	"mean(spread)", "mean(debt)", "sd(spread)", "corr(spread,output)", "sd(consumption)/sd(output)", "corr(trade_balance,output)",
	"corr(primary_balance,output)", "sd(debt)", "corr(debt,output)", "sd(trade_balance)", "sd(primary_balance)",
	"corr(consumption,output)", "autocorr(debt)", "autocorr(spread)",
}

// gives reports whether the data give a moment. A series that is repeated over shorter periods has only a mean, and
// one that is filtered has none.
func (a *adapter) gives(text string) bool {
	m, err := moments.Parse(text)
	return err == nil && m.OfSeries() && !slices.ContainsFunc(m.Series(), func(name string) bool {
		p, has := a.series[name]
		return !has || a.dated && p.from[0].Frequency < a.frequency && !strings.HasPrefix(text, "mean(") ||
			text == "mean("+name+")" && a.asked.Data.Series[name].Detrend.Method != detrend.None
	})
}

// ofAnnualOutput keeps a moment such as mean(debt)/4 in percent of a year's output when the period changes.
func (a *adapter) ofAnnualOutput(text string) string {
	moment, found := strings.CutSuffix(text, fmt.Sprintf("(debt)/%d", int(a.presetFrequency)))
	if !found {
		return text
	}
	return strings.TrimSuffix(fmt.Sprintf("%s(debt)/%d", moment, int(a.frequency)), "/1")
}

// chooseTargets keeps the preset's moments that the data give, with none of its values, and fills up with others.
func (a *adapter) chooseTargets() error {
	s := a.spec
	preset := s.Targets
	s.Targets = nil
	for i := range preset {
		preset[i].Moment = a.ofAnnualOutput(preset[i].Moment)
	}
	for i := range s.Moments {
		s.Moments[i] = a.ofAnnualOutput(s.Moments[i])
	}
	add := func(t spec.Target, reason string) {
		s.Targets = append(s.Targets, t)
		a.note(fmt.Sprintf("target[%d].moment", len(s.Targets)), reason)
	}
	_, hasSpread := a.series["spread"]
	for _, t := range preset {
		switch m, _ := moments.Parse(t.Moment); {
		case a.gives(t.Moment):
			add(spec.Target{Moment: t.Moment}, "")
		case !m.OfSeries() && t.Value != nil && (!hasSpread || len(s.Estimate) == len(preset) && len(preset) == 1):
			t.Periods = int(math.Ceil(float64(t.Periods) / a.stretch))
			add(t, "no series gives it")
			a.keep(fmt.Sprintf("target[%d].value", len(s.Targets)), "give your country's")
		default:
			a.say("target", "not "+t.Moment, "the data do not give it")
		}
	}
	for _, text := range substitutes {
		if len(s.Targets) < max(len(preset), len(s.Estimate)) && a.gives(text) &&
			!slices.ContainsFunc(s.TargetNames(), func(name string) bool { return strings.HasPrefix(name, text) }) {
			add(spec.Target{Moment: text}, "in place of one that the data do not give")
		}
	}
	if len(s.Targets) == 0 && len(s.Estimate) > 0 {
		advice := slices.Concat(a.Warnings, []string{"add a file with --data, or name a series, as in --series debt=HEADER"})
		return fmt.Errorf("the files give %s, and none of the model's targets: %s", strings.Join(a.names(), " and "), strings.Join(advice, "; "))
	}
	for _, free := range slices.Backward(s.Free()) {
		if len(s.Estimate) > len(s.Targets) {
			delete(s.Estimate, free.Name)
			a.warn("the data give too few targets to estimate %s, so it stays at the preset's value", free.Name)
		}
	}
	if !hasSpread && len(s.Estimate) > 0 && slices.Contains(sampling.Names(s.Model.Describe().Series), "spread") {
		a.warn("the files have no spread, so little in them measures the risk of default: expect wide intervals")
	}
	if _, has := a.series["output"]; has && a.hasIncome() {
		for _, text := range []string{"sd(output)", "autocorr(output)"} {
			if !slices.Contains(s.TargetNames(), text) {
				add(spec.Target{Moment: text}, "for the income process")
			}
		}
	}
	s.Moments = append(s.Moments, slices.DeleteFunc(targetNames(preset), func(name string) bool { return slices.Contains(s.TargetNames(), name) })...)
	return nil
}

func targetNames(targets []spec.Target) (names []string) {
	for _, t := range targets {
		names = append(names, t.Moment)
	}
	return names
}

func (a *adapter) hasIncome() bool {
	_, rho := a.spec.Parameters["rho"]
	_, sd := a.spec.Parameters["innovation_sd"]
	return rho && sd
}

// estimateIncome adds the income process to what is estimated. The model's output passes through the data's filter,
// so the filter biases nothing, and every interval allows for what is not known of the process. A fit to output
// alone gives the start and the bounds.
func (a *adapter) estimateIncome() error {
	s := a.spec
	if _, has := a.sample.Columns()["output"]; !has || !a.hasIncome() {
		return nil
	}
	income, err := IncomeOf(s, a.sample)
	if err != nil {
		return err
	}
	rho, sd := income.Rho, income.InnovationSD
	// Beyond a half-life of 17 years a chain of a few dozen states hardly moves, unless the data insist.
	highest := portable.Pow(0.96, 1/float64(a.frequency))
	if rho.Interval[1] < MostRho {
		highest = max(highest, (1+rho.Interval[1])/2)
	}
	if income.OfGrowth { // lasting growth would make the discounted utility infinite
		highest = min(rho.Interval[1]+0.05, 0.9)
	}
	lowest, room := min(income.lowestRho, float64(2*highest)-1)-0.02, sd.Interval[1]/sd.Interval[0]*1.1
	if series := sampling.Names(s.Model.Describe().Series); slices.Contains(series, "productivity") || slices.Contains(series, "capital") {
		lowest, room = min(lowest, 0.5), max(room, 4) // output is then more than the shock
	}
	if s.Estimate == nil {
		s.Estimate = map[string][2]float64{}
	}
	s.Estimate["rho"], s.Estimate["innovation_sd"] = [2]float64{rounded(max(lowest, -0.9)), rounded(highest)}, [2]float64{rounded(sd.Estimate / room), rounded(sd.Estimate * room)}
	const inside = 0.1 // of the distance between the bounds
	start := min(rho.Estimate, highest-float64(inside*(highest-s.Estimate["rho"][0])))
	s.Parameters["rho"], s.Parameters["innovation_sd"] = rounded(start), rounded(sd.Estimate)
	a.makeRoomForRho(highest)
	for name, e := range map[string]Estimate{"rho": rho, "innovation_sd": sd} {
		a.notes["parameters."+name] = fmt.Sprintf("a start, from output alone: 95%% interval %.3g to %.3g", e.Interval[0], e.Interval[1])
		a.notes["estimate."+name] = "wider than output alone allows"
	}
	if rho.Interval[1] > highest {
		a.notes["estimate.rho"] = "the upper bound is numerical, and cuts an interval that output alone leaves open"
	}
	if rho.Interval[0] >= MostRho {
		a.notes["parameters.rho"] = "a start: output is more persistent than this process can be"
	}
	if rho.Estimate > highest {
		a.warn("output shows little return to its trend in %d periods, so rho may end at its bound of %.3g: a longer sample would tell more", len(a.sample.Dates), highest)
	}
	return nil
}

// makeRoomForRho adds income states until a smooth solver takes the highest rho. It refuses states that lie more than
// some standard deviations of the innovation apart.
func (a *adapter) makeRoomForRho(highest float64) {
	const widestStep = 2.4
	states, _ := a.written.number("grid.income")
	width, _ := a.written.number("income.width")
	needed := math.Ceil(1 + 2*width/(widestStep*math.Sqrt(1-float64(highest*highest))))
	if smooth, _ := a.written.get("solver.smooth").(bool); smooth && needed > states {
		a.settings = append(a.settings, fmt.Sprint("grid.income=", needed))
		a.note("grid.income", "enough states for the highest rho")
	}
}
