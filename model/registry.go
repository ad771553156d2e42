package model

import (
	"slices"
	"strings"
	"sync"
)

// A Family is a kind of model that a spec can name.
type Family struct {
	// Name is what a spec gives as its model.
	Name    string
	Summary string
	// New returns the model with its default settings.
	New func() Model
}

var registry struct {
	sync.Mutex
	families []Family
}

// Register makes a family available to specs. It panics if the name is taken.
func Register(f Family) {
	registry.Lock()
	defer registry.Unlock()
	at, taken := slices.BinarySearchFunc(registry.families, f.Name, func(g Family, name string) int {
		return strings.Compare(g.Name, name)
	})
	if taken {
		panic("model: two families are named " + f.Name)
	}
	registry.families = slices.Insert(registry.families, at, f)
}

// Families returns the registered families in order of name.
func Families() []Family {
	registry.Lock()
	defer registry.Unlock()
	return slices.Clone(registry.families)
}
