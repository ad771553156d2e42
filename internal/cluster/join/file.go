// Package join is how a worker finds and trusts a coordinator: the join file, and the TLS certificate
// and token in it.
package join

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
)

const version = 1

// A File is the content of join.json. It is secret: whoever holds it can answer evaluations.
type File struct {
	Version int `json:"version"`
	// Addresses are host:port pairs that all lead to the coordinator.
	Addresses []string `json:"addresses,omitempty"`
	// Certificate is the coordinator's, in PEM. A worker accepts no other.
	Certificate string `json:"certificate,omitempty"`
	Token       string `json:"token,omitempty"`
	// Ended replaces all the above once the run is over, so that a worker that starts late exits.
	Ended bool `json:"ended,omitempty"`
}

// Ended is the join file of a run that is over.
func Ended() File { return File{Version: version, Ended: true} }

// ErrUnusable is a file that can be read, but not used to join.
var ErrUnusable = errors.New("not a usable join file")

// Read reads and checks a join file. Its errors never quote the file's content.
func Read(path string) (File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return File{}, err
	}
	var f File
	if json.Unmarshal([]byte(strings.TrimPrefix(string(text), "\uFEFF")), &f) != nil {
		return File{}, fmt.Errorf("%s is %w: it is not the JSON that a coordinator writes", path, ErrUnusable)
	}
	if err := f.validate(); err != nil {
		return File{}, fmt.Errorf("%s is %w: %w", path, ErrUnusable, err)
	}
	return f, nil
}

func (f File) validate() error {
	switch {
	case f.Version != version:
		return fmt.Errorf("it has version %d, and this sovsmm reads version %d", f.Version, version)
	case f.Ended:
		return nil
	case len(f.Addresses) == 0:
		return errors.New("it has no addresses")
	case f.Token == "" || strings.ContainsFunc(f.Token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return errors.New("its token is missing or damaged")
	}
	for i, address := range f.Addresses {
		if _, _, err := net.SplitHostPort(address); err != nil {
			return fmt.Errorf("address %d is not host:port", i+1)
		}
	}
	_, err := f.pinned()
	return err
}

// File returns the join file for a coordinator with this identity at these addresses.
func (id Identity) File(addresses []string) File {
	return File{Version: version, Addresses: addresses, Certificate: encodePEM("CERTIFICATE", id.pair.Certificate[0]), Token: id.token}
}

// Addresses lists the ways to reach a listener. Advertised hosts, with or without a port, replace the
// ones that would be found.
func Addresses(listener *net.TCPAddr, advertised []string) ([]string, error) {
	hosts := advertised
	if len(hosts) == 0 && !listener.IP.IsUnspecified() {
		return []string{listener.String()}, nil
	}
	if len(hosts) == 0 {
		interfaces, err := net.InterfaceAddrs()
		if err != nil {
			return nil, fmt.Errorf("listing this machine's addresses: %w; name one with --advertise", err)
		}
		name, _ := os.Hostname() // the numeric addresses do without it
		hosts = ownHosts(name, interfaces)
	}
	var addresses []string
	for _, host := range hosts {
		if _, _, err := net.SplitHostPort(host); err != nil {
			host = net.JoinHostPort(strings.Trim(host, "[]"), strconv.Itoa(listener.Port))
		}
		addresses = append(addresses, host)
	}
	return addresses, nil
}

// ownHosts puts loopback last, since on any other machine it leads elsewhere.
func ownHosts(name string, interfaces []net.Addr) []string {
	hosts := []string{name}
	for _, a := range interfaces {
		if network, ok := a.(*net.IPNet); ok && network.IP.IsGlobalUnicast() {
			hosts = append(hosts, network.IP.String())
		}
	}
	return slices.DeleteFunc(append(hosts, "127.0.0.1"), func(host string) bool { return host == "" })
}
