package cluster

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

// A JoinFile is the content of join.json. It is secret: whoever holds it can answer evaluations.
type JoinFile struct {
	Version int `json:"version"`
	// Addresses are host:port pairs that all lead to the coordinator.
	Addresses []string `json:"addresses,omitempty"`
	// Certificate is the coordinator's, in PEM. A worker accepts no other.
	Certificate string `json:"certificate,omitempty"`
	Token       string `json:"token,omitempty"`
	// Ended replaces all the above once the run is over, so that a worker that starts late exits.
	Ended bool `json:"ended,omitempty"`
}

// EndedJoinFile is that of a run that is over.
func EndedJoinFile() JoinFile { return JoinFile{Version: version, Ended: true} }

// ErrBadJoinFile is a file that can be read, but not used to join.
var ErrBadJoinFile = errors.New("not a usable join file")

// ReadJoinFile reads and checks a join file. Its errors never quote the file's content.
func ReadJoinFile(path string) (JoinFile, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return JoinFile{}, err
	}
	var f JoinFile
	if json.Unmarshal([]byte(strings.TrimPrefix(string(text), "\uFEFF")), &f) != nil {
		return JoinFile{}, fmt.Errorf("%s is %w: it is not the JSON that a coordinator writes", path, ErrBadJoinFile)
	}
	if err := f.validate(); err != nil {
		return JoinFile{}, fmt.Errorf("%s is %w: %w", path, ErrBadJoinFile, err)
	}
	return f, nil
}

func (f JoinFile) validate() error {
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

// JoinFile returns the join file for a coordinator with this identity at these addresses.
func (id Identity) JoinFile(addresses []string) JoinFile {
	return JoinFile{Version: version, Addresses: addresses, Certificate: encodePEM("CERTIFICATE", id.pair.Certificate[0]), Token: id.token}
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
