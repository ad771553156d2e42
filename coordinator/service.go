package coordinator

import (
	"errors"
	"fmt"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/sovsmm/sovsmm/internal/cluster"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

// newNetworkServer returns a server for workers in other processes. The options supply its security.
func (c *Coordinator) newNetworkServer(options ...grpc.ServerOption) *grpc.Server {
	return c.newServer(false, append(options,
		// A paused worker loses its evaluations after one lease, and its connection only much later.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: 3 * cluster.Ping, Timeout: max(4*c.config.Lease, time.Minute)}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: cluster.Ping / 2, PermitWithoutStream: true}),
		grpc.ConnectionTimeout(2*cluster.Ping),
		// Messages are small, and the default buffers add up over thousands of workers.
		grpc.ReadBufferSize(4<<10), grpc.WriteBufferSize(4<<10),
	))
}

// newServer serves the coordinator and the standard health service.
func (c *Coordinator) newServer(embedded bool, options []grpc.ServerOption) *grpc.Server {
	server := grpc.NewServer(append(options,
		grpc.MaxRecvMsgSize(cluster.MaxFromWorker),
		grpc.StaticStreamWindowSize(cluster.Window), grpc.StaticConnWindowSize(cluster.Window),
	)...)
	pb.RegisterCoordinatorServiceServer(server, &service{c: c, embedded: embedded})
	checks := health.NewServer()
	checks.SetServingStatus(pb.CoordinatorService_ServiceDesc.ServiceName, healthpb.HealthCheckResponse_SERVING)
	healthpb.RegisterHealthServer(server, checks)
	return server
}

type service struct {
	pb.UnimplementedCoordinatorServiceServer
	c        *Coordinator
	embedded bool
}

// Work implements the service.
func (v *service) Work(stream pb.CoordinatorService_WorkServer) error {
	c := v.c
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	if err := c.checkHello(first.GetHello()); err != nil {
		c.log.Warn("worker refused", "worker", printable(first.GetHello().GetName()), "reason", err)
		return status.Error(codes.FailedPrecondition, err.Error())
	}
	welcome := &pb.Welcome{Heartbeat: durationpb.New(c.config.Lease / 4)}
	if err := stream.Send(&pb.WorkResponse{Message: &pb.WorkResponse_Welcome{Welcome: welcome}}); err != nil {
		return err
	}

	s := c.join(first.GetHello(), v.embedded)
	ended := make(chan ending, 1)
	go func() { ended <- c.receive(s, stream) }()
	for {
		select {
		case <-s.wake:
			if fault := c.flush(s, stream); fault != nil {
				c.leave(s, false)
				return status.Error(codes.FailedPrecondition, fault.Error())
			}
		case end := <-ended:
			c.leave(s, end.vanished)
			return end.err
		case <-c.stopped:
			c.leave(s, false)
			return c.finalStatus()
		}
	}
}

// finalStatus is the status with which streams end once the coordinator has stopped.
func (c *Coordinator) finalStatus() error {
	if errors.Is(c.cause, errEnded) {
		return nil
	}
	return status.Error(codes.Unavailable, errInterrupted.Error())
}

func (c *Coordinator) checkHello(hello *pb.Hello) error {
	switch {
	case hello == nil:
		return errors.New("the first message must be a Hello")
	case hello.GetProtocol() != cluster.Protocol:
		return fmt.Errorf("the worker (sovsmm %s) speaks protocol %d and the coordinator (sovsmm %s) protocol %d: run the same version on both",
			printable(hello.GetVersion()), hello.GetProtocol(), c.config.Version, cluster.Protocol)
	case hello.GetSlots() < 1 || hello.GetSlots() > cluster.MaxSlots:
		return fmt.Errorf("the worker offers %d slots, which is not between 1 and %d", hello.GetSlots(), cluster.MaxSlots)
	}
	return nil
}

// flush sends the outbox, and returns the reason if the worker is to be dropped.
func (c *Coordinator) flush(s *session, stream pb.CoordinatorService_WorkServer) error {
	c.mu.Lock()
	messages, fault := s.outbox, s.source.fault
	s.outbox = nil
	c.mu.Unlock()
	for _, message := range messages {
		if stream.Send(message) != nil {
			break // the stream is broken, which receive reports
		}
	}
	return fault
}

// An ending is why a session is over.
type ending struct {
	// err is what the worker is told.
	err error
	// vanished is set if the worker gave no notice.
	vanished bool
}

func (c *Coordinator) receive(s *session, stream pb.CoordinatorService_WorkServer) ending {
	for {
		message, err := stream.Recv()
		select {
		case <-c.stopped:
			return ending{err: c.finalStatus()}
		default:
		}
		switch {
		case status.Code(err) == codes.ResourceExhausted || status.Code(err) == codes.Internal:
			s.log.Warn("worker dropped for a message that is too large or malformed", "error", err)
			return ending{err: err}
		case err != nil:
			s.log.Warn("worker lost, so its evaluations go to others")
			return ending{err: status.Error(codes.Unavailable, "the stream broke"), vanished: true}
		case message.GetLeave() != nil:
			if !s.source.embedded {
				s.log.Info("worker left", "reason", printable(message.GetLeave().GetReason()))
			}
			return ending{err: status.Error(codes.Aborted, "the worker left")}
		}
		if err := c.handle(s, message.GetReply()); err != nil {
			s.log.Warn("worker dropped for a bad reply", "reason", err)
			return ending{err: status.Errorf(codes.InvalidArgument, "the reply was refused: %v", err)}
		}
	}
}
