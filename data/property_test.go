package data

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	studyFiles = flag.Int("files", 400, "how many random files to write and read")
	studySeed  = flag.Uint64("seed", 0, "the seed of the first random file")
	studyKeep  = flag.String("keep", "", "a directory to save the random files in")
)

func randomFile(seed uint64) (doc document, content, notes string) {
	d := &draw{Rand: rand.New(rand.NewPCG(seed, 20))}
	doc = d.document()
	content = d.render(doc)
	return doc, content, strings.Join(d.notes, " · ")
}

// judge lists a file with no settings. Unless it is refused, it must hold exactly the known series: under their
// names, with every value at its date. A warning is no excuse.
func judge(doc document, content string) (refusal, misreading string) {
	contents, err := inspect(Source{File: "f"}, "", inMemory("f", content))
	if err != nil {
		return err.Error(), ""
	}
	if len(contents.Problems) > 0 {
		refusal = contents.Problems[0]
	}
	unseen := slices.Clone(doc.series)
	for _, table := range contents.Tables {
		for _, found := range table.Series {
			labels := slices.Collect(maps.Values(found.Where))
			at := slices.IndexFunc(unseen, func(s known) bool {
				return found.Column == s.name || slices.Contains(labels, s.name) || len(doc.series) == 1 && found.Column == "value"
			})
			if at < 0 {
				return refusal, fmt.Sprintf("there is no series %s (%s)", found.Name(), found.Frequency)
			}
			var got, want []string
			for i, date := range found.Dates {
				got = append(got, fmt.Sprint(date, " ", found.Values[i]+0))
			}
			for i, v := range unseen[at].values {
				if !math.IsNaN(v) {
					want = append(want, fmt.Sprint(doc.cadence.label(unseen[at].days[i]), " ", v+0))
				}
			}
			// A series that is listed beside a refusal may lack the cell that was refused.
			if refusal == "" && !slices.Equal(got, want) || slices.ContainsFunc(got, func(s string) bool { return !slices.Contains(want, s) }) {
				return refusal, fmt.Sprintf("%s is %d values from %q, and should be %d from %q", found.Name(), len(got), got[0], len(want), want[0])
			}
			unseen = slices.Delete(unseen, at, at+1)
		}
	}
	if refusal == "" && len(unseen) > 0 {
		return "", unseen[0].name + " was not found"
	}
	return refusal, ""
}

// Each of these was once misread.
func TestRareRandomFiles(t *testing.T) {
	for _, seed := range []uint64{
		285, 385, 726, 2509, 3190, 5132, 8176, 8705, 9021, 1002263, 1002281, 1007739, 1009713, 2000633, 2002438, 2005824, 2007337, 2007791,
		3000935, 3005436, 3009021, 3009730, 5007974,
	} {
		doc, content, notes := randomFile(seed)
		if _, misreading := judge(doc, content); misreading != "" {
			t.Errorf("-seed %d (%s): %s", seed, notes, misreading)
		}
	}
}

func TestRandomFilesAreReadRightlyOrRefused(t *testing.T) {
	refused, named, misread := 0, 0, 0
	for seed := *studySeed; seed < *studySeed+uint64(*studyFiles); seed++ {
		doc, content, notes := randomFile(seed)
		if *studyKeep != "" {
			must(0, os.WriteFile(filepath.Join(*studyKeep, fmt.Sprint(seed)), []byte(content), 0o600))(t)
		}
		switch refusal, misreading := judge(doc, content); {
		case misreading != "":
			misread++
			t.Errorf("-seed %d (%s): %s", seed, notes, misreading)
		case refusal != "":
			if refused++; strings.Contains(refusal, "set ") {
				named++
			}
			t.Logf("-seed %d (%s) is refused: %s", seed, notes, refusal)
		}
	}
	t.Logf("%d files: %d misread, %d refused (%.2f%%), of which %d with a setting to choose", *studyFiles, misread, refused, 100*float64(refused)/float64(*studyFiles), named)
	if *studyFiles >= 100 && 20*refused >= *studyFiles {
		t.Errorf("%d of %d files were refused, and the limit is 5%%", refused, *studyFiles)
	}
}
