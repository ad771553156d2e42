package cluster

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"
)

// An Identity is what a coordinator proves itself with, and the token that it asks of workers.
type Identity struct {
	pair  tls.Certificate
	token string
}

// Secrets is an Identity as it is stored, so that workers still know a coordinator that has resumed.
type Secrets struct {
	Version     int    `json:"version"`
	Certificate string `json:"certificate"`
	Key         string `json:"key"`
	Token       string `json:"token"`
}

// NewSecrets makes a self-signed certificate and a token.
func NewSecrets() (Secrets, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return Secrets{}, err
	}
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: "sovsmm coordinator"},
		DNSNames:    []string{"sovsmm"},
		NotBefore:   time.Now().AddDate(0, 0, -1),
		NotAfter:    time.Now().AddDate(10, 0, 0),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return Secrets{}, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return Secrets{}, err
	}
	return Secrets{version, encodePEM("CERTIFICATE", certificate), encodePEM("PRIVATE KEY", private), rand.Text()}, nil
}

func encodePEM(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

// Identity checks the secrets. A certificate of the user's own, if not nil, replaces the stored one.
func (s Secrets) Identity(own *tls.Certificate) (Identity, error) {
	if s.Version != version || s.Token == "" {
		return Identity{}, errors.New("it has no token, or is from another version of sovsmm")
	}
	if own != nil {
		return Identity{*own, s.Token}, nil
	}
	pair, err := tls.X509KeyPair([]byte(s.Certificate), []byte(s.Key))
	return Identity{pair, s.Token}, err
}

// LoadIdentity reads the secrets at path, and makes them the first time. With no path they are not kept.
func LoadIdentity(path string, own *tls.Certificate) (identity Identity, err error) {
	var secrets Secrets
	text, err := os.ReadFile(path)
	if path == "" || errors.Is(err, fs.ErrNotExist) {
		if secrets, err = NewSecrets(); err == nil && path != "" {
			err = Secret.WriteJSON(path, secrets)
		}
		if err != nil {
			return Identity{}, err
		}
	} else if err == nil {
		err = json.Unmarshal(text, &secrets)
	}
	if err == nil {
		identity, err = secrets.Identity(own)
	}
	if err != nil {
		return Identity{}, fmt.Errorf("cannot use %s (delete it to have another made): %w", path, err)
	}
	return identity, nil
}

// LoadCertificate reads a certificate and its key from PEM files.
func LoadCertificate(certificateFile, keyFile string) (*tls.Certificate, error) {
	pair, err := tls.LoadX509KeyPair(certificateFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("reading the certificate %s and its key %s: %w", certificateFile, keyFile, err)
	}
	if time.Now().After(pair.Leaf.NotAfter) {
		return nil, fmt.Errorf("the certificate %s expired on %s", certificateFile, pair.Leaf.NotAfter.Format(time.DateOnly))
	}
	return &pair, nil
}
