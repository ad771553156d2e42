//go:build unix

package clustertest

import (
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A relay is the network between a test's workers and its coordinator, on loopback.
type relay struct {
	listener net.Listener
	// stalled is asked before anything passes from a worker to the coordinator.
	stalled func() bool

	mu sync.Mutex
	// target is empty while there is no coordinator.
	target string
	links  []*link
}

// A link is one worker's connection.
type link struct {
	worker, coordinator net.Conn
	frozen, closed      atomic.Bool
}

func (l *link) close() {
	l.closed.Store(true)
	_, _ = l.worker.Close(), l.coordinator.Close()
}

func newRelay(tb testing.TB, stalled func() bool) *relay {
	r := &relay{listener: get(net.Listen("tcp", loopback)), stalled: stalled}
	go func() {
		for {
			worker, err := r.listener.Accept()
			if err != nil {
				return
			}
			r.connect(worker)
		}
	}()
	tb.Cleanup(func() {
		_ = r.listener.Close()
		r.point("")
	})
	return r
}

func (r *relay) address() string { return r.listener.Addr().String() }

// point drops every link, and leads new ones to the target.
func (r *relay) point(target string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, l := range r.links {
		l.close()
	}
	r.target, r.links = target, nil
}

func (r *relay) connect(worker net.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.target != "" {
		if coordinator, err := net.Dial("tcp", r.target); err == nil {
			l := &link{worker: worker, coordinator: coordinator}
			r.links = append(r.links, l)
			go l.pump(worker, coordinator, r.stalled)
			go l.pump(coordinator, worker, func() bool { return false })
			return
		}
	}
	_ = worker.Close()
}

func (l *link) pump(from, to net.Conn, stalled func() bool) {
	defer l.close()
	buffer := make([]byte, 1<<14)
	for {
		n, err := from.Read(buffer)
		for !l.closed.Load() && (l.frozen.Load() || stalled()) {
			time.Sleep(2 * time.Millisecond)
		}
		if _, failure := to.Write(buffer[:n]); err != nil || failure != nil {
			return
		}
	}
}

func (r *relay) open() []*link {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.links = slices.DeleteFunc(r.links, func(l *link) bool { return l.closed.Load() })
	return slices.Clone(r.links)
}
