package report_test

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

func TestLaTeXCompilesWithHostileNames(t *testing.T) {
	pdflatex := testenv.Tool(t, "pdflatex")
	estimated(t)
	sovsmm(t, 0, "report", "run", "--figures", "pdf")
	sovsmm(t, 0, "report", "run", "run", "--label", hostile, "--label", "[β] \"Côte\" --", "--figures", "pdf")
	for _, dir := range []string{"run", "comparison"} {
		command := exec.CommandContext(t.Context(), pdflatex, "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "report.tex")
		command.Dir = dir
		output, err := command.CombinedOutput()
		if err != nil || !bytes.Contains(output, []byte("Output written on report.pdf")) {
			t.Fatalf("%s: %v\n%s", dir, err, output)
		}
		if lost := regexp.MustCompile(`Missing character.*`).FindString(read(t, filepath.Join(dir, "report.log"))); lost != "" {
			t.Errorf("%s: %s", dir, lost)
		}
	}
}

func TestLaTeXHasTheEquations(t *testing.T) {
	pdflatex := testenv.Tool(t, "pdflatex")
	t.Chdir(t.TempDir())
	sovsmm(t, 0, strings.Fields("estimate arellano-equations --out run --set grid.income=11 --set grid.debt=51 "+
		"--set search.evaluations=0 --set inference.enabled=false")...)
	sovsmm(t, 0, "report", "run", "--figures", "none")
	contains(t, read(t, "run/report.tex"), `\emph{In repayment}`, `\texttt{q = E{[}`)
	command := exec.CommandContext(t.Context(), pdflatex, "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "report.tex")
	command.Dir = "run"
	if output, err := command.CombinedOutput(); err != nil || bytes.Contains(output, []byte("Overfull")) {
		t.Errorf("%v\n%s", err, output)
	}
}

// The narrowest page is that of the class at 12 points, with its own margins.
func TestNoTableOverflowsAPage(t *testing.T) {
	pdflatex := testenv.Tool(t, "pdflatex")
	estimated(t)
	sovsmm(t, 0, "report", "run", "--figures", "none")
	compare := []string{"report", "--figures", "none"}
	for k := range 9 {
		compare = append(compare, "run", "--label", fmt.Sprint("Specification ", k))
	}
	sovsmm(t, 0, compare...)
	explore(t, 0, "sweep", "--over commitment=0.5:0.9:45 --figures none --out long")
	explore(t, 0, "sweep", "--over commitment=0.5:0.9:7 --bands --figures none --out wide")
	explore(t, 0, "counterfactual", "--change haircut=0.5 --figures none --out policy", "--moment", "corr(lag(trade_balance),diff(consumption))/sd(default_region)")
	tables, _ := filepath.Glob("*/tables/*.tex")
	for _, size := range []int{10, 12} {
		paper := fmt.Sprintf(`\documentclass[%dpt]{article}\usepackage{booktabs}\begin{document}`, size)
		for _, name := range tables {
			paper += "\n\\input{" + filepath.ToSlash(name) + "}\\clearpage"
		}
		// The last box shows that an overflow would be noticed.
		if err := os.WriteFile("paper.tex", []byte(paper+"\n\\hbox to 1pt{noticed}\\end{document}\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		output, err := exec.CommandContext(t.Context(), pdflatex, "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex").CombinedOutput()
		faults := regexp.MustCompile(`(Overfull|Float too large).*\n.*`).FindAllString(read(t, "paper.log"), -1)
		if err != nil || len(tables) < 12 || len(faults) != 1 || !strings.Contains(faults[0], "noticed") {
			t.Errorf("%d tables at %d points: %v, %q\n%s", len(tables), size, err, faults, output)
		}
	}
}

// inspector frames two pages, and writes down what the browser made of the report. The control page asks
// for a missing image and has a broken script, to show that both would be noticed.
const inspector = `<!DOCTYPE html><link rel="icon" href="data:,"><pre></pre>
<iframe id="report" src="/report.html" width="1000"></iframe><iframe src="/control.html"></iframe>
<iframe id="phone" src="/report.html" width="390"></iframe>
<script>
onload = () => {
  const page = report.contentDocument, figures = [...page.querySelectorAll("svg")];
  const clipped = figures.flatMap(svg => [...svg.querySelectorAll("text")].filter(text => {
    const a = text.getBoundingClientRect(), b = svg.getBoundingClientRect();
    return a.width > 0 && (a.left < b.left || a.right > b.right || a.top < b.top - 1 || a.bottom > b.bottom + 1);
  }).map(text => text.textContent));
  const narrow = phone.contentDocument, wide = [...narrow.querySelectorAll("#table-estimates .wide, #table-moments .wide"), narrow.documentElement];
  document.querySelector("pre").textContent = ["title: " + page.querySelector("h1").textContent,
    "figures: " + figures.filter(svg => svg.getBoundingClientRect().height > 50).length,
    "fit a phone: " + wide.filter(box => box.scrollWidth <= box.clientWidth).length, "scripts: " + page.scripts.length, "clipped: [" + clipped + "]", ""].join("\n");
};
</script>`

func TestPageLoadsWithNoErrorsAndNoRequests(t *testing.T) {
	browser := testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")
	estimated(t)
	page := read(t, "run/report.html")
	pages := map[string]string{"/": inspector, "/report.html": page, "/control.html": `<img src="/noticed.png"><script>noticed()</script>`}
	var mu sync.Mutex
	var requests []string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		requests = append(requests, r.URL.Path)
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		fmt.Fprint(w, pages[r.URL.Path])
	}))
	defer server.Close()

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	// No name resolves, so the browser reaches this server alone. The page's own policy turns any attempt
	// to load something into an error on the console.
	command := exec.CommandContext(ctx, browser, "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--disable-component-update", "--no-first-run", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir="+t.TempDir(),
		"--enable-logging=stderr", "--dump-dom", server.URL)
	var log bytes.Buffer
	command.Stderr = &log
	dom, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	contains(t, html.UnescapeString(string(dom)), "title: "+hostile+"\n", fmt.Sprintf("figures: %d\n", strings.Count(page, "<svg")), "fit a phone: 3\n", "scripts: 0\n", "clipped: []\n")
	console := regexp.MustCompile(`.*:CONSOLE.*`).FindAllString(log.String(), -1)
	if len(console) != 1 || !strings.Contains(console[0], "noticed is not defined") {
		t.Errorf("the console should have the control's error alone, and has %q", console)
	}
	mu.Lock()
	defer mu.Unlock()
	if slices.Sort(requests); !slices.Equal(slices.Compact(requests), []string{"/", "/control.html", "/noticed.png", "/report.html"}) {
		t.Errorf("the browser asked for %q", requests)
	}
}
