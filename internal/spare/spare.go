// Package spare keeps one external program running after its solver is closed, for the next solver that
// needs it. A command's report then uses a program that a worker has started, which can take many seconds.
package spare

import "sync"

// A Program is one that waits for its next request.
type Program interface{ Stop() }

var (
	mu      sync.Mutex
	keepers int
	key     string
	kept    Program
)

// Keep lets a program be kept until release is called, which stops it.
func Keep() (release func()) {
	mu.Lock()
	defer mu.Unlock()
	keepers++
	return func() {
		mu.Lock()
		keepers--
		mu.Unlock()
		Stop()
	}
}

// Stop stops the program that is kept, if there is one.
func Stop() {
	mu.Lock()
	defer mu.Unlock()
	if kept != nil {
		kept.Stop()
		kept = nil
	}
}

// Put keeps the program under a key, or stops it.
func Put(under string, p Program) {
	mu.Lock()
	if keepers > 0 && kept == nil {
		key, kept, p = under, p, nil
	}
	mu.Unlock()
	if p != nil {
		p.Stop()
	}
}

// Take returns the program that is kept under a key, or nil.
func Take(under string) (p Program) {
	mu.Lock()
	defer mu.Unlock()
	if key == under {
		p, kept = kept, nil
	}
	return p
}
