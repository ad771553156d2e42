//go:build unix

package clustertest

import (
	"encoding/json"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

func workerWith(t *testing.T, file cluster.JoinFile) *process {
	path := filepath.Join(t.TempDir(), "join.json")
	must(os.WriteFile(path, get(json.Marshal(file)), 0o600))
	return start(t, "worker", "--join", path)
}

func TestStrangersAreRefusedAndTheRunGoesOn(t *testing.T) {
	t.Parallel()
	clean := cleanRun(t, sleeping(t))
	r := newRun(t, clean.job)
	coordinator := r.listen("--log-level=debug")
	file, other := get(cluster.ReadJoinFile(r.file(rundir.JoinFile))), get(cluster.NewSecrets())
	if len(file.Addresses) != 1 || !strings.HasPrefix(file.Addresses[0], "127.0.0.1:") {
		t.Fatalf("a listener on loopback has the addresses %v", file.Addresses)
	}
	for _, name := range []string{rundir.JoinFile, rundir.SecretsFile} {
		if mode := get(os.Stat(r.file(name))).Mode(); mode != 0o600 {
			t.Errorf("%s has the mode %v", name, mode)
		}
	}

	wrongToken, wrongCertificate := file, file
	wrongToken.Token, wrongCertificate.Certificate = other.Token, other.Certificate
	processes := []*process{
		workerWith(t, wrongToken).expect(1, "the token is not this run's"),
		workerWith(t, wrongCertificate).expect(1, "certificate is not the one in the join file"),
		workerWith(t, cluster.JoinFile{Version: 1, Token: file.Token}).expect(2, "it has no addresses"),
	}

	trusted, untrusted := get(file.Dial(file.Addresses[0])), get(wrongToken.Dial(file.Addresses[0]))
	plaintext := get(grpc.NewClient("passthrough:///"+file.Addresses[0], grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy()))
	for conn, want := range map[*grpc.ClientConn]codes.Code{
		trusted.ClientConn: codes.OK, untrusted.ClientConn: codes.Unauthenticated, plaintext: codes.Unavailable,
	} {
		t.Cleanup(func() { _ = conn.Close() })
		health, err := healthpb.NewHealthClient(conn).Check(t.Context(), &healthpb.HealthCheckRequest{})
		if status.Code(err) != want || (err == nil && health.GetStatus() != healthpb.HealthCheckResponse_SERVING) {
			t.Errorf("a health check gave %v, %v, want %v", health, err, want)
		}
	}
	mute := get(net.Dial("tcp", file.Addresses[0]))
	defer func() { _ = mute.Close() }()
	stream := get(pb.NewCoordinatorServiceClient(trusted).Work(t.Context()))
	_ = stream.Send(&pb.WorkRequest{Message: &pb.WorkRequest_Hello{Hello: &pb.Hello{Name: strings.Repeat("x", cluster.MaxFromWorker)}}})
	if _, err := stream.Recv(); status.Code(err) != codes.ResourceExhausted {
		t.Errorf("an oversized message gave %v", err)
	}

	processes = append(processes, r.worker("--log-level=debug").expect(0), coordinator.expect(0, "wrong token"), start(t, "status", r.dir).expect(0))
	r.expectSame(clean)
	for _, p := range processes {
		if strings.Contains(p.stdout.String()+p.stderr.String(), file.Token) {
			t.Errorf("sovsmm %s printed the token", p.Args[1])
		}
	}
	must(fs.WalkDir(os.DirFS(r.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name != rundir.SecretsFile {
			if text := string(r.read(name)); strings.Contains(text, file.Token) || strings.Contains(text, "PRIVATE KEY") {
				t.Errorf("%s holds a secret", name)
			}
		}
		return err
	}))
}

func TestACertificateOfOnesOwn(t *testing.T) {
	t.Parallel()
	own, r := get(cluster.NewSecrets()), newRun(t, sleeping(t, "search.evaluations=10"))
	certificate, key := filepath.Join(t.TempDir(), "own.crt"), filepath.Join(t.TempDir(), "own.key")
	must(os.WriteFile(certificate, []byte(own.Certificate), 0o600))
	must(os.WriteFile(key, []byte(own.Key), 0o600))
	coordinator := r.listen("--tls-cert", certificate, "--tls-key", key)
	if get(cluster.ReadJoinFile(r.file(rundir.JoinFile))).Certificate != own.Certificate {
		t.Error("the join file has another certificate")
	}
	r.worker().expect(0)
	coordinator.expect(0)
}
