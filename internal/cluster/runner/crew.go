package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster/join"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/worker"
)

// A crew is the servers and embedded workers of one coordinator.
type crew struct {
	coordinator *coordinator.Coordinator
	options     Options
	log         hclog.Logger

	listening string
	servers   []*grpc.Server
	dismiss   context.CancelFunc
	running   sync.WaitGroup
}

// start calls fail, later, if a part of the crew breaks down.
func (c *crew) start(fail context.CancelCauseFunc) error {
	ctx, dismiss := context.WithCancel(context.Background())
	c.dismiss = dismiss
	if c.options.Workers > 0 {
		if err := c.embed(ctx, fail); err != nil {
			return err
		}
	}
	if c.options.Network != nil {
		return c.listen(fail)
	}
	return nil
}

func (c *crew) serve(server *grpc.Server, listener net.Listener, fail context.CancelCauseFunc) {
	c.servers = append(c.servers, server)
	go func() {
		if err := server.Serve(listener); err != nil {
			fail(fmt.Errorf("serving workers: %w", err))
		}
	}()
}

// embed connects a worker through a pipe in memory, which opens no port and so needs no security.
func (c *crew) embed(ctx context.Context, fail context.CancelCauseFunc) error {
	pipe := bufconn.Listen(1 << 16)
	c.serve(c.coordinator.NewEmbeddedServer(), pipe, fail)
	conn, err := grpc.NewClient("passthrough:///embedded", append(worker.DialOptions(),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return pipe.DialContext(ctx) }),
	)...)
	if err != nil {
		return err
	}
	w := worker.New(worker.Config{Name: "embedded", Build: c.options.Build, Slots: c.options.Workers, Host: c.options.Host})
	c.running.Go(func() {
		// If the coordinator stopped first, the worker's error is only an echo of its reason.
		err := w.Serve(ctx, conn)
		fail(cmp.Or(c.coordinator.Err(), err))
		if err := errors.Join(w.Close(), conn.Close()); err != nil {
			c.log.Warn("closing the embedded workers", "error", err)
		}
	})
	return nil
}

func (c *crew) listen(fail context.CancelCauseFunc) error {
	network, dir := c.options.Network, c.options.Dir
	identity, err := dir.Identity(network.Certificate)
	if err != nil {
		return err
	}
	c.listening = network.Listener.Addr().String()
	addresses, err := join.Addresses(network.Listener.Addr().(*net.TCPAddr), network.Advertise)
	if err != nil {
		return err
	}
	c.serve(c.coordinator.NewServer(identity.ServerOptions(c.log)...), network.Listener, fail)
	if err := dir.WriteJoin(identity.File(addresses)); err != nil {
		return err
	}
	c.log.Info("listening for workers", "addresses", strings.Join(addresses, " "), "join", dir.File(rundir.JoinFile))
	return nil
}

// farewellWithin is how long workers get to hear that the run is over. A paused one never will.
const farewellWithin = time.Second

func (c *crew) stop(ended bool) {
	if dir := c.options.Dir; ended && dir != nil && dir.AwaitsWorkers() {
		if err := dir.WriteJoin(join.Ended()); err != nil {
			c.log.Warn("workers that start from now on will not know that the run has ended", "error", err)
		}
	}
	if ended {
		c.coordinator.Finish()
	} else {
		c.coordinator.Interrupt()
	}
	c.dismiss()
	for _, server := range c.servers {
		stopped := make(chan struct{})
		go func() {
			server.GracefulStop()
			close(stopped)
		}()
		select {
		case <-stopped:
		case <-time.After(farewellWithin):
			go server.Stop() // even this waits for a client that is stuck in its handshake
		}
	}
	c.running.Wait()
}
