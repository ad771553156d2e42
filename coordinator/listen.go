package coordinator

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/worker"
)

// Network says how workers in other processes find and trust a coordinator.
type Network struct {
	// JoinFile is where the addresses, the certificate and the token are written, for [worker.Join].
	JoinFile string
	// SecretsFile, if set, keeps the certificate and the token, so that a copy of the join file is still
	// good when the run is resumed.
	SecretsFile string
	// Advertise, if set, has the hosts that workers dial, with or without a port, in place of the listener's.
	Advertise []string
	// Certificate, if set, is used in place of one that is made for the run.
	Certificate *tls.Certificate
}

// Listen admits workers on a TCP listener, which it takes over, and returns once the join file is
// written. Connections always use TLS and a token.
func (c *Coordinator) Listen(listener net.Listener, n Network) (err error) {
	defer func() {
		if err != nil {
			_ = listener.Close() // the first error is the one to report
		}
	}()
	address, isTCP := listener.Addr().(*net.TCPAddr)
	if !isTCP || n.JoinFile == "" {
		return errors.New("a coordinator needs a TCP listener and the path of a join file")
	}
	identity, err := cluster.LoadIdentity(n.SecretsFile, n.Certificate)
	if err != nil {
		return err
	}
	addresses, err := cluster.Addresses(address, n.Advertise)
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cause != nil {
		return c.cause
	}
	if err := cluster.Secret.WriteJSON(n.JoinFile, identity.JoinFile(addresses)); err != nil {
		return err
	}
	c.joinFiles = append(c.joinFiles, n.JoinFile)
	c.serve(c.newNetworkServer(identity.ServerOptions(c.log)...), listener)
	c.log.Info("listening for workers", "addresses", strings.Join(addresses, " "), "join", n.JoinFile)
	return nil
}

func (c *Coordinator) serve(server *grpc.Server, listener net.Listener) {
	c.servers = append(c.servers, server)
	go func() {
		if err := server.Serve(listener); err != nil {
			c.fail(fmt.Errorf("serving workers: %w", err))
		}
	}()
}

// embeddedName is that of the workers in the coordinator's process.
const embeddedName = "embedded"

// startEmbedded connects a worker through a pipe in memory, which opens no port and so needs no security.
func (c *Coordinator) startEmbedded() {
	pipe := bufconn.Listen(1 << 16)
	c.serve(c.newServer(true, nil), pipe)
	conn, err := grpc.NewClient("passthrough:///embedded", append(cluster.DialOptions(),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return pipe.DialContext(ctx) }),
	)...)
	if err != nil {
		c.fail(err)
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	c.running.Go(func() {
		<-c.stopped
		cancel()
	})
	c.running.Go(func() {
		err := worker.Serve(ctx, conn, worker.Config{Name: embeddedName, Version: c.config.Version, Slots: min(c.config.Workers, cluster.MaxSlots), Host: c.config.Host})
		// Workers that were dropped for a fault may be made up for by others.
		if err != nil && status.Code(err) != codes.FailedPrecondition {
			c.fail(err)
		}
		_ = conn.Close() // it is only a pipe
	})
}

// announceEnd is for the workers that are not connected, or have yet to start.
func (c *Coordinator) announceEnd(joinFiles []string) {
	for _, path := range joinFiles {
		if err := cluster.Secret.WriteJSON(path, cluster.EndedJoinFile()); err != nil {
			c.log.Warn("workers that start from now on will not know that the run has ended", "error", err)
		}
	}
}

// stopWithin is how long workers get to hear that the run is over. A paused one never will.
const stopWithin = time.Second

func stopServer(server *grpc.Server) {
	stopped := make(chan struct{})
	go func() {
		server.GracefulStop()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(stopWithin):
		go server.Stop() // even this waits for a client that is stuck in its handshake
	}
}
