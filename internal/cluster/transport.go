package cluster

import (
	"bytes"
	"context"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

const (
	tokenHeader = "authorization"
	tokenScheme = "Bearer "
)

// ServerOptions require TLS, and the token on every call.
func (id Identity) ServerOptions(log hclog.Logger) []grpc.ServerOption {
	authorize := func(ctx context.Context) error {
		given := metadata.ValueFromIncomingContext(ctx, tokenHeader)
		if len(given) == 1 && subtle.ConstantTimeCompare([]byte(given[0]), []byte(tokenScheme+id.token)) == 1 {
			return nil
		}
		if from, ok := peer.FromContext(ctx); ok {
			log.Warn("refused a client with the wrong token", "address", from.Addr)
		}
		return status.Error(codes.Unauthenticated, "the token is not this run's: use the join.json in its directory")
	}
	return []grpc.ServerOption{
		grpc.Creds(credentials.NewTLS(&tls.Config{Certificates: []tls.Certificate{id.pair}, MinVersion: tls.VersionTLS13})),
		grpc.StreamInterceptor(func(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, next grpc.StreamHandler) error {
			if err := authorize(stream.Context()); err != nil {
				return err
			}
			return next(server, stream)
		}),
		grpc.UnaryInterceptor(func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
			if err := authorize(ctx); err != nil {
				return nil, err
			}
			return next(ctx, request)
		}),
	}
}

// DialOptions suit a worker's connection.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{grpc.WithStaticStreamWindowSize(Window), grpc.WithStaticConnWindowSize(Window)}
}

// ErrWrongCertificate is a server other than the one that wrote the join file.
var ErrWrongCertificate = errors.New("the server's certificate is not the one in the join file, so it is not this run's coordinator")

// A Conn is a connection to a server that must show the certificate in a join file.
type Conn struct {
	*grpc.ClientConn
	wrongCertificate atomic.Bool
}

// WrongCertificate reports whether the server showed another certificate. gRPC passes that on only as text.
func (c *Conn) WrongCertificate() bool { return c.wrongCertificate.Load() }

// Dial prepares a connection to one address. The token is sent only after the certificate has matched.
func (f JoinFile) Dial(address string, options ...grpc.DialOption) (*Conn, error) {
	pinned, err := f.pinned()
	if err != nil {
		return nil, err
	}
	conn := new(Conn)
	config := &tls.Config{
		MinVersion: tls.VersionTLS13,
		// The check below is stricter than the one skipped, and needs no authority or host name.
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if len(state.PeerCertificates) > 0 && bytes.Equal(state.PeerCertificates[0].Raw, pinned) {
				return nil
			}
			conn.wrongCertificate.Store(true)
			return ErrWrongCertificate
		},
	}
	conn.ClientConn, err = grpc.NewClient("passthrough:///"+address, append(options,
		grpc.WithTransportCredentials(credentials.NewTLS(config)),
		grpc.WithPerRPCCredentials(bearer(f.Token)),
		// Clusters set https_proxy for reaching the internet, not their own nodes.
		grpc.WithNoProxy(),
	)...)
	return conn, err
}

func (f JoinFile) pinned() ([]byte, error) {
	if block, _ := pem.Decode([]byte(f.Certificate)); block != nil {
		if _, err := x509.ParseCertificate(block.Bytes); err == nil {
			return block.Bytes, nil
		}
	}
	return nil, errors.New("its certificate is missing or damaged")
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{tokenHeader: tokenScheme + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return true }
