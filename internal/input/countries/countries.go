// Package countries recognises a country by its English name or its ISO code.
package countries

import (
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
	"golang.org/x/text/unicode/norm"
)

func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

var byName = sync.OnceValue(func() map[string]language.Region {
	const lastCode = 999 // of UN M.49
	known := map[string]language.Region{}
	for code := range lastCode {
		if region, err := language.EncodeM49(code); err == nil && region.IsCountry() {
			known[letters(display.English.Regions().Name(region))] = region.Canonicalize()
		}
	}
	delete(known, "")
	return known
})

// Name returns the English name of the country that a label stands for, or "". A code must be in capitals.
func Name(label string) string {
	region, known := byName()[letters(label)]
	if len(label) <= 3 && label == strings.ToUpper(label) && label == strings.ToUpper(letters(label)) {
		if iso, own := map[string]string{"EL": "GR", "UK": "GB"}[label]; own { // Eurostat's
			label = iso
		}
		var err error
		region, err = language.ParseRegion(label)
		known = err == nil && region.IsCountry()
	}
	if !known || strings.ContainsAny(label, "0123456789") {
		return ""
	}
	return display.English.Regions().Name(region)
}
