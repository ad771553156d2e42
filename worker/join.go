package worker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"github.com/sovsmm/sovsmm/internal/cluster"
)

const (
	firstBackoff = 50 * time.Millisecond
	maxBackoff   = 5 * time.Second
	// greetWithin is how long one address gets, so that one behind a firewall does not hold up the rest.
	greetWithin = 10 * time.Second
)

// A transient error may pass if the worker tries again.
type transient struct{ error }

// Join serves the run whose join file is at path until the run ends, which returns nil. It waits for
// the file and for the coordinator, and reconnects when the connection breaks. It gives up if it is
// refused, or has had no coordinator for config.Patience.
func Join(ctx context.Context, path string, config Config) error {
	w, patience := newWorker(config), config.Patience
	defer w.close()
	j := joiner{worker: w, path: path, alone: time.Now(), backoff: firstBackoff}
	for {
		var passing transient
		switch err := j.attempt(ctx); {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !errors.As(err, &passing):
			return err
		case patience > 0 && time.Since(j.alone) >= patience:
			return fmt.Errorf("no coordinator for %v: %w", patience, passing.error)
		case passing.Error() != j.lastReason:
			j.lastReason = passing.Error()
			w.log.Info("waiting for the coordinator", "reason", j.lastReason)
		}
		// The jitter spreads out the workers of a coordinator that has restarted.
		select {
		case <-time.After(j.backoff/2 + rand.N(j.backoff/2)):
		case <-ctx.Done():
		}
		j.backoff = min(j.backoff*3/2, maxBackoff)
	}
}

type joiner struct {
	*worker
	path string
	// alone is when the worker last had a coordinator.
	alone      time.Time
	backoff    time.Duration
	lastReason string
	// lastAddress is the one that last worked, which is tried first.
	lastAddress string
}

// attempt reads the join file afresh, since a resumed coordinator may be on another machine.
func (j *joiner) attempt(ctx context.Context) error {
	file, err := cluster.ReadJoinFile(j.path)
	var unreadable *fs.PathError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return transient{fmt.Errorf("%s does not exist yet", j.path)}
	case errors.As(err, &unreadable) && !errors.Is(err, fs.ErrPermission):
		return transient{err} // a network file system has brief failures
	case err != nil:
		return err
	case file.Ended:
		return nil
	}
	addresses := slices.Clone(file.Addresses)
	if at := slices.Index(addresses, j.lastAddress); at > 0 {
		addresses[0], addresses[at] = addresses[at], addresses[0]
	}
	var failures []error
	wrongCertificates := 0
	for _, address := range addresses {
		reached, err := j.visit(ctx, file, address)
		if reached {
			return classify(err)
		}
		if errors.Is(err, cluster.ErrWrongCertificate) {
			wrongCertificates++
		}
		failures = append(failures, fmt.Errorf("%s: %w", address, err))
	}
	// A join file that has worked before is not wrong: something else has the port until the run resumes.
	if now, err := cluster.ReadJoinFile(j.path); j.lastAddress == "" && wrongCertificates == len(addresses) && err == nil && reflect.DeepEqual(now, file) {
		return errors.Join(failures...)
	}
	return transient{errors.Join(failures...)}
}

// visit serves the coordinator at one address, and reports whether it was there.
func (j *joiner) visit(ctx context.Context, file cluster.JoinFile, address string) (reached bool, err error) {
	conn, err := file.Dial(address, append(cluster.DialOptions(),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: cluster.Ping, Timeout: 2 * cluster.Ping}))...)
	if err != nil {
		return false, err
	}
	defer func() { _ = conn.Close() }()
	greeting, cancel := context.WithTimeout(ctx, greetWithin)
	s, err := j.greet(greeting, conn)
	cancel()
	switch {
	case conn.WrongCertificate():
		return false, cluster.ErrWrongCertificate
	case refusal(err):
		return true, err
	case status.Code(err) == codes.Canceled:
		return false, errors.New("no answer")
	case err != nil:
		return false, errors.New(plain(err))
	}
	j.log.Info("joined the coordinator", "address", address, "slots", len(j.evaluators))
	err = s.serve(ctx)
	j.alone, j.backoff, j.lastReason, j.lastAddress = time.Now(), firstBackoff, "", address
	return true, err
}

func refusal(err error) bool {
	return slices.Contains([]codes.Code{
		codes.Unauthenticated, codes.FailedPrecondition, codes.InvalidArgument, codes.ResourceExhausted, codes.Unimplemented,
	}, status.Code(err))
}

// classify sorts the ways in which a session ends.
func classify(err error) error {
	s, fromStream := status.FromError(err)
	switch {
	case err == nil || !fromStream:
		return err
	case refusal(err):
		return fmt.Errorf("refused by the coordinator: %s", s.Message())
	}
	return transient{errors.New(plain(err))}
}

// plain returns the message of a gRPC error without the transport's wrapping.
func plain(err error) string {
	message := status.Convert(err).Message()
	if _, cause, wrapped := strings.Cut(message, `desc = "`); wrapped {
		return strings.TrimPrefix(strings.TrimPrefix(strings.TrimSuffix(cause, `"`), "transport: "), "Error while dialing: ")
	}
	return message
}
