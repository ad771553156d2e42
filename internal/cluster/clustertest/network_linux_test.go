package clustertest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

var namespaces = flag.Bool("namespaces", false, "run the tests that make network namespaces, which need root")

// A network is hosts in namespaces of their own, which lead nowhere else and end with the test. Each has
// one TUN device, and the test carries the IP packets between them, so it needs no netem in the kernel.
type network struct {
	hosts         []*host
	carried, lost atomic.Int64
}

type host struct {
	address   string
	namespace string
	device    *os.File
	cutOff    atomic.Bool
	inbox     chan packet
}

type packet struct {
	due   time.Time
	bytes []byte
}

// newNetwork delays each packet, and loses a share of them.
func newNetwork(t *testing.T, size int, delay time.Duration, loss float64) *network {
	if !*namespaces {
		t.Skip("needs -namespaces, as in `make network-test`")
	}
	n := new(network)
	for i := range size {
		n.hosts = append(n.hosts, newHost(t, fmt.Sprint("10.77.0.", i+1)))
	}
	for i, from := range n.hosts {
		go n.route(from, rand.New(rand.NewPCG(uint64(i), 0)), delay, loss)
	}
	return n
}

func newHost(t *testing.T, address string) *host {
	h, made := &host{address: address, inbox: make(chan packet, 4096)}, make(chan *os.File)
	go func() {
		runtime.LockOSThread() // for good, so that the thread ends with this goroutine and no other gets its namespace
		must(unix.Unshare(unix.CLONE_NEWNET))
		fd, request := get(unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)), get(unix.NewIfreq("tun0"))
		request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
		must(unix.IoctlIfreq(fd, unix.TUNSETIFF, request))
		h.device = os.NewFile(uintptr(fd), "tun0")
		must(exec.Command("sh", "-ec", "ip link set lo up; ip address add "+address+"/24 dev tun0; ip link set tun0 up").Run())
		made <- get(os.Open("/proc/thread-self/ns/net"))
	}()
	namespace := <-made
	h.namespace = fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), namespace.Fd())
	ended := make(chan struct{})
	go func() {
		for {
			select {
			case p := <-h.inbox:
				time.Sleep(time.Until(p.due))
				_, _ = h.device.Write(p.bytes) // a network may lose any packet
			case <-ended:
				return
			}
		}
	}()
	t.Cleanup(func() {
		close(ended)
		_, _ = h.device.Close(), namespace.Close()
	})
	return h
}

func (n *network) route(from *host, draws *rand.Rand, delay time.Duration, loss float64) {
	for {
		bytes := make([]byte, 2048)
		size, err := from.device.Read(bytes)
		if err != nil {
			return
		}
		// The last byte of an IPv4 header's destination is the host's number.
		number := int(bytes[19])
		if bytes[0]>>4 != 4 || number < 1 || number > len(n.hosts) {
			continue
		}
		switch to := n.hosts[number-1]; {
		case from.cutOff.Load() || to.cutOff.Load():
		case draws.Float64() < loss:
			n.lost.Add(1)
		default:
			n.carried.Add(1)
			to.inbox <- packet{time.Now().Add(delay), bytes[:size]}
		}
	}
}

// at returns the run as it is seen from a host.
func (r run) at(h *host) run {
	r.wrapper = []string{"nsenter", "--net=" + h.namespace}
	return r
}
