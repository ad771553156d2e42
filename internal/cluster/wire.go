// Package cluster holds what coordinator and worker must agree on beyond the .proto file: limits, how an
// outcome travels, and the join file, with the certificate and token in it.
package cluster

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

const (
	// Protocol changes whenever an older peer could misread a message.
	Protocol = 1
	// MaxFromWorker is the size in bytes of the largest message that a coordinator reads.
	MaxFromWorker = 1 << 20
	// MaxFromCoordinator leaves room for a problem whose settings hold large tables.
	MaxFromCoordinator = 16 << 20
	// MaxSlots is the most evaluations that one worker may offer to run at a time.
	MaxSlots = 4096
	// Window is the flow-control window. Fixing it turns off gRPC's bandwidth probes, which would
	// otherwise double the frames of a stream of small messages.
	Window = 1 << 20
	// Ping is how long a connection may be quiet before either end checks it.
	Ping = 10 * time.Second

	maxText = 4096
)

// Text makes a message fit to send: valid UTF-8, of bounded length.
func Text(s string) string {
	if len(s) > maxText {
		s = s[:maxText] + "..."
	}
	return strings.ToValidUTF8(s, "\uFFFD")
}

// SetOutcome puts an outcome in a reply.
func SetOutcome(reply *pb.Reply, o evaluation.Outcome) {
	for _, w := range o.Warnings {
		reply.Warnings = append(reply.Warnings, &pb.Warning{Code: Text(w.Code), Message: Text(w.Message)})
	}
	if o.Failure != nil {
		reply.Outcome = &pb.Reply_Failure{Failure: &pb.Failure{Kind: string(o.Failure.Kind), Message: Text(o.Failure.Message)}}
		return
	}
	moments := &pb.Moments{Values: o.Moments, Samples: int64(o.Samples), Fallback: o.Fallback}
	for _, i := range o.Undefined {
		moments.Undefined = append(moments.Undefined, uint32(i))
	}
	reply.Outcome = &pb.Reply_Moments{Moments: moments}
}

// Outcome returns the outcome in a reply, or why it cannot be an outcome of the problem.
func Outcome(reply *pb.Reply, problem *evaluation.Problem) (o evaluation.Outcome, err error) {
	switch outcome := reply.GetOutcome().(type) {
	case *pb.Reply_Failure:
		o, err = failure(outcome.Failure)
	case *pb.Reply_Moments:
		o, err = moments(outcome.Moments, problem)
	default:
		err = errors.New("it has neither moments nor a failure")
	}
	if err != nil {
		return evaluation.Outcome{}, err
	}
	for _, w := range reply.GetWarnings() {
		o.Warnings = append(o.Warnings, model.Warning{Code: Text(w.GetCode()), Message: Text(w.GetMessage())})
	}
	return o, nil
}

func failure(f *pb.Failure) (evaluation.Outcome, error) {
	switch kind := evaluation.FailureKind(f.GetKind()); kind {
	case evaluation.InvalidParameters, evaluation.NotConverged, evaluation.UndefinedMoment, evaluation.NoDataSets, evaluation.ModelError:
		return evaluation.Outcome{Failure: &evaluation.Failure{Kind: kind, Message: Text(f.GetMessage())}}, nil
	}
	return evaluation.Outcome{}, fmt.Errorf("%.40q is not a kind of failure", f.GetKind())
}

func moments(m *pb.Moments, problem *evaluation.Problem) (evaluation.Outcome, error) {
	o := evaluation.Outcome{Moments: m.GetValues(), Samples: int(m.GetSamples()), Fallback: m.GetFallback()}
	want := problem.Outputs()
	if len(o.Moments) != want {
		return evaluation.Outcome{}, fmt.Errorf("it has %d moments, and the problem has %d", len(o.Moments), want)
	}
	if o.Samples < 0 {
		return evaluation.Outcome{}, fmt.Errorf("it averages %d samples", o.Samples)
	}
	for i, value := range o.Moments {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			name := fmt.Sprintf("number %d", i+1)
			if names := problem.Moments(); i < len(names) {
				name = names[i]
			}
			return evaluation.Outcome{}, fmt.Errorf("%s is %v", name, value)
		}
	}
	lowest := len(problem.Required)
	for _, index := range m.GetUndefined() {
		i := int(index)
		if i < lowest || i >= want {
			return evaluation.Outcome{}, fmt.Errorf("it marks moment %d as undefined, which is out of order or not optional", i)
		}
		o.Undefined, o.Moments[i], lowest = append(o.Undefined, i), 0, i+1
	}
	return o, nil
}
