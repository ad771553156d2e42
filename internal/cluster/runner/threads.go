package runner

import "runtime"

// SpareThread keeps a thread free for the network while busy others evaluate, until undo is called.
// Without one, Go looks at the network only every 10 ms, which is longer than many evaluations.
func SpareThread(busy int) (undo func()) {
	threads := runtime.GOMAXPROCS(0)
	if busy < threads {
		return func() {}
	}
	runtime.GOMAXPROCS(threads + 1)
	return func() { runtime.GOMAXPROCS(threads) }
}
