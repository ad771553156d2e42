package cluster

import (
	"encoding/json"
	"errors"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestAddresses(t *testing.T) {
	loopback := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 7}
	for want, advertised := range map[string][]string{
		"127.0.0.1:7":             nil,
		"localhost:7 localhost:9": {"localhost", "localhost:9"},
		"[::1]:7 [::1]:7 [::1]:9": {"::1", "[::1]", "[::1]:9"},
	} {
		if got, err := Addresses(loopback, advertised); err != nil || strings.Join(got, " ") != want {
			t.Errorf("%v gave %v, %v", advertised, got, err)
		}
	}
	var interfaces []net.Addr
	for _, ip := range []string{"127.0.0.1", "fe80::1", "192.0.2.1", "2001:db8::1"} {
		interfaces = append(interfaces, &net.IPNet{IP: net.ParseIP(ip)})
	}
	if got := ownHosts("node", interfaces); !slices.Equal(got, []string{"node", "192.0.2.1", "2001:db8::1", "127.0.0.1"}) {
		t.Errorf("a listener on every interface has the hosts %v", got)
	}
}

func TestReadRefusesWithoutQuotingSecrets(t *testing.T) {
	secrets, err := NewSecrets()
	if err != nil {
		t.Fatal(err)
	}
	identity, err := secrets.Identity(nil)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "join.json")
	for want, spoil := range map[string]func(*JoinFile){
		"":                       func(*JoinFile) {},
		"version 2":              func(f *JoinFile) { f.Version++ },
		"no addresses":           func(f *JoinFile) { f.Addresses = nil },
		"address 1 is not":       func(f *JoinFile) { f.Addresses[0] = secrets.Token },
		"token is missing":       func(f *JoinFile) { f.Token += "\n" },
		"certificate is missing": func(f *JoinFile) { f.Certificate = secrets.Key },
	} {
		file := identity.JoinFile([]string{"127.0.0.1:7"})
		spoil(&file)
		text, _ := json.Marshal(file)
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := ReadJoinFile(path)
		if want == "" && (err != nil || !reflect.DeepEqual(got, file) || strings.Contains(string(text), "PRIVATE")) {
			t.Errorf("a sound file gave %v", err)
		}
		if want != "" && (!errors.Is(err, ErrBadJoinFile) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secrets.Token)) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
