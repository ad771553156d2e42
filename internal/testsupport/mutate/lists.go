package main

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

//go:embed edits.toml
var listsFile []byte

type lists struct {
	Named []struct {
		Fault, Old, New string
	}
	Equivalent []struct {
		Edit, Reason string
	}
}

var listed = func() (l lists) {
	if err := toml.Unmarshal(listsFile, &l); err != nil {
		panic(err)
	}
	return l
}()

// equivalent gives the reason why an edit changes no result.
var equivalent = func() map[string]string {
	reasons := map[string]string{}
	for _, e := range listed.Equivalent {
		reasons[e.Edit] = e.Reason
	}
	return reasons
}()

// namedEdits finds each named edit's text, in whichever file it now is.
func namedEdits(files []*sourceFile) (edits []edit, err error) {
	for _, named := range listed.Named {
		places := 0
		for _, f := range files {
			if at := strings.Index(f.text, named.Old); at >= 0 {
				places += strings.Count(f.text, named.Old)
				edits = append(edits, edit{f, at, at + len(named.Old), named.New, named.Fault})
			}
		}
		if places != 1 {
			return nil, fmt.Errorf("edits.toml: %q is in %d places, and must be in one for the edit by which %s", named.Old, places, named.Fault)
		}
	}
	return edits, nil
}
