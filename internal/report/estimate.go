package report

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/model"
)

// Document returns the report of one run. It solves the model once more, for its figures. A part that
// cannot be made is left out: the page says why, and so does each of the omissions.
func (run *Run) Document(ctx context.Context, host model.Host) (d *Document, omissions []string, err error) {
	r, described := run.Result, run.Spec.Model.Describe()
	d = &Document{Title: cmp.Or(r.Title, r.Model), Subtitle: "The " + r.Model + " model, estimated by the simulated method of moments"}
	if r.Search == nil {
		d.Subtitle = "The " + r.Model + " model, with standard errors at given parameters"
	}
	omit := func(s *Section, what string, why error) {
		omissions = append(omissions, fmt.Sprintf("The figures of %s are left out: %v.", what, why))
		s.add(Block{Warning: omissions[len(omissions)-1]})
	}

	estimates := d.section("Estimates")
	estimates.tabulate(estimatesTable(r, newLabels(run.Spec)))
	estimates.say(fitText(r))
	estimates.say(restrictionTexts(r)...)
	for _, warning := range r.Warnings {
		estimates.add(Block{Warning: warning.Message})
	}
	estimates.draw(setFigure(r), intervalsFigure(r))
	estimates.tabulate(intervalsTable(r), fixedTable(r))

	fit := d.section("Fit")
	fit.tabulate(momentsTable(r, described).Without(originColumn, freshColumn))
	fit.draw(cloudFigure(r, described), fitFigure(r))

	search := d.section("Search")
	search.say(effortText(r))
	search.tabulate(minimaTable(r))
	if r.Search != nil {
		search.draw(searchFigure(r.Order.Parameters, r.Search.History, r.Evaluations))
	}
	search.draw(slicesFigure(r))

	sensitivity := d.section("Sensitivity")
	sensitivity.draw(sensitivityFigure(r))
	sensitivity.tabulate(sensitivityTable(r), calibrationTable(r))
	d.section("Checks").tabulate(refinementsTable(r), noiseTable(r), widthsTable(r))

	resampling, observed := d.section("Bootstrap"), d.section("Data")
	resampling.draw(resampledFigure(r))
	var files []data.File
	if r.Data == nil {
		observed.say("The targets are figures in the spec, so there are no series to show. With --data FILE the report draws the series, " +
			"their trends, and the bootstrap distribution of each target.")
	} else if sample, resampled, err := run.observations(); err != nil {
		omit(observed, "the data", err)
	} else {
		resampling.draw(bootstrapFigure(r, resampled, described))
		observed.draw(dataFigure(sample, described))
		files = sample.Files
	}

	if written, is := run.Spec.Model.(interface{ Listing() string }); is {
		d.section("Equations").add(Block{Code: written.Listing(), InPaper: true})
	}

	economy := d.section("The economy")
	if p, err := run.solved(ctx, host); ctx.Err() != nil {
		return nil, nil, ctx.Err()
	} else if err != nil {
		omit(economy, "the solved model", err)
	} else {
		economy.draw(p.Figures()...)
	}

	run.repeat(d.section("To repeat the run"), files)
	return d.labelled(run.Spec), omissions, nil
}

func (run *Run) repeat(s *Section, files []data.File) {
	seed := func(value uint64) string { return strconv.FormatUint(value, 10) }
	facts := []Fact{
		{"Command", "sovsmm " + run.Manifest.Command + " " + rundir.SpecFile},
		{"Version", run.Manifest.Build.Version},
		{"simulation.seed", seed(run.Spec.Simulation.Seed)},
		{"search.seed", seed(run.Spec.Search.Seed)},
		{"inference.seed", seed(run.Spec.Inference.Seed)},
		{"bootstrap.seed", seed(run.Spec.Bootstrap.Seed)},
	}
	for _, file := range files {
		facts = append(facts, Fact{"SHA-256 of " + file.Path, file.SHA256})
	}
	s.add(Block{Facts: facts})
	s.say("This is " + rundir.SpecFile + ", with every setting spelled out:")
	s.add(Block{Code: run.specText})
}
