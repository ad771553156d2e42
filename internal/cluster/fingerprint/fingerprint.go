// Package fingerprint is one small evaluation whose bits stand for a program's arithmetic on a machine.
// Two processes that disagree on it would disagree on a run's evaluations too.
package fingerprint

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"errors"
	"fmt"
	"sync"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families" // registers the model that the spec names
	"github.com/sovsmm/sovsmm/spec"
)

//go:embed fingerprint.toml
var text []byte

// Digest solves and simulates the reference economy, once, and returns a digest of its moments.
var Digest = sync.OnceValues(func() (string, error) {
	digest, err := evaluate(nil)
	if err != nil {
		return "", fmt.Errorf("the reference evaluation failed: %w", err)
	}
	return digest, nil
})

func evaluate(overrides []string) (string, error) {
	s, err := spec.Parse("the reference spec", text, overrides)
	if err != nil {
		return "", err
	}
	problem, err := s.Problem(s.Moments, nil)
	if err != nil {
		return "", err
	}
	evaluator := evaluation.NewEvaluator(model.Host{})
	outcome, err := evaluator.Evaluate(context.Background(), evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: s.Simulation.Seed})
	if err = errors.Join(err, evaluator.Close()); err != nil {
		return "", err
	}
	if outcome.Failure != nil {
		return "", outcome.Failure
	}
	digest := sha256.Sum256(fmt.Appendf(nil, "%x", outcome.Moments))
	return hex.EncodeToString(digest[:16]), nil
}
