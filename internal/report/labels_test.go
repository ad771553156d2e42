package report_test

import (
	"os"
	"strings"
	"testing"
)

const smallEconomy = "argentina --set grid.debt=41 --set grid.income=7 --set simulation.paths=2 --set simulation.keep= --set solver.memory=5"

// explore runs a command on a small economy, with bands from three values of beta.
func explore(t *testing.T, status int, command, flags string, more ...string) string {
	t.Helper()
	const uncertain = " --set uncertainty.method=confidence_set --set uncertainty.level=0.95 --set uncertainty.points.beta=[0.95,0.96,0.97] --set beta=0.96 "
	return sovsmm(t, status, append(strings.Fields(command+" "+smallEconomy+uncertain+flags), more...)...)
}

func TestLabelsReachDocumentsAndNamesStayInCSV(t *testing.T) {
	t.Chdir(t.TempDir())
	explore(t, 0, "sweep", "--over commitment=0.8,0.9 --out s --figures svg", "--set", "labels.mean( debt )=Debt & output", "--set", "symbols.commitment=λ₀")
	contains(t, read(t, "s/tables/sweep.tex"), `Debt \&`, `$\lambda$${}_0$`, "Corr(trade")
	contains(t, read(t, "s/figures/sweep.svg"), "Debt &amp; output", "Commitment,\u00a0λ₀")
	contains(t, read(t, "s/tables/sweep.csv"), "commitment,mean(spread),mean(debt),")
	if page, paper := read(t, "s/report.html"), read(t, "s/report.tex"); strings.Count(page, "<table>") != 1 || strings.Count(paper, `\input`) != 1 {
		t.Error("the sweep's table is not shown once")
	}
	for setting, want := range map[string]string{
		"labels.bta=Patience": `did you mean "beta"`, "labels.mean(dbt)=Debt": `did you mean "debt"`, `symbols.beta=" "`: "must have some text",
	} {
		contains(t, explore(t, 2, "sweep", "--over commitment=0.8", "--set", setting), want)
	}
	if _, err := os.Stat("s/tables/sweep-across.tex"); err != nil {
		t.Error(err)
	}
}
