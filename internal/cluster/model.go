package cluster

import (
	"fmt"
	"io"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// External reports whether a problem's model is a program of the user's, which may be slow to start
// and may change while sovsmm does not.
func External(p *evaluation.Problem) bool { return p.Family == "external" }

// CanSolve reports why a host cannot make a model's solver, if it cannot.
func CanSolve(m model.Model, host model.Host) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the model panicked: %v", cause)
		}
	}()
	solver, err := m.NewSolver(host)
	if closer, ok := solver.(io.Closer); ok && err == nil {
		_ = closer.Close() // it was made, which is all that was asked
	}
	return err
}
