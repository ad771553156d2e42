package runner

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

// A Frame is what a Display shows at one moment.
type Frame struct {
	rundir.Progress
	// Left is zero if unknown.
	Left time.Duration
	// Slots is the number of evaluations that the workers can run at a time.
	Slots int
}

// A Display is a bar, where there is a terminal. Whatever else goes to its output must be written
// through it, to appear above the bar.
type Display struct {
	out   io.Writer
	bars  *mpb.Progress
	bar   *mpb.Bar
	frame atomic.Pointer[Frame]
}

// NewDisplay draws nothing unless out is a terminal. It must be closed.
func NewDisplay(out io.Writer) *Display {
	if f, ok := out.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		return newBar(out)
	}
	return &Display{out: out}
}

func newBar(out io.Writer) *Display {
	d := &Display{out: out, bars: mpb.New(mpb.WithOutput(out), mpb.WithAutoRefresh(), mpb.WithRefreshRate(200*time.Millisecond))}
	d.frame.Store(new(Frame))
	text := func(of func(Frame) string) decor.Decorator {
		return decor.Any(func(decor.Statistics) string { return of(*d.frame.Load()) })
	}
	d.bar = d.bars.AddBar(0,
		mpb.BarWidth(30),
		mpb.PrependDecorators(text(func(f Frame) string { return f.Stage })),
		mpb.AppendDecorators(text(Frame.caption)),
	)
	return d
}

func (f Frame) caption() string {
	text := f.count()
	if f.Loss != nil {
		text += fmt.Sprintf("  best loss %.5g", *f.Loss)
	}
	switch {
	case f.Slots == 0:
		text += "  waiting for workers"
	case f.Left > 0:
		text += "  " + Rounded(f.Left) + " left"
	}
	return text
}

func (f Frame) count() string {
	if f.Total == 0 {
		return fmt.Sprint(f.Done)
	}
	return fmt.Sprintf("%d/%d", f.Done, f.Total)
}

// Live reports whether there is a bar.
func (d *Display) Live() bool { return d.bars != nil }

// Show updates the bar.
func (d *Display) Show(f Frame) {
	if d.Live() {
		d.frame.Store(&f)
		d.bar.SetTotal(int64(max(f.Total, f.Done, 1)), false)
		d.bar.SetCurrent(int64(f.Done))
	}
}

func (d *Display) Write(text []byte) (int, error) {
	if d.Live() {
		// A terminal's echo of Ctrl-C leaves the cursor off the margin.
		if _, err := d.bars.Write(append([]byte{'\r'}, text...)); err == nil {
			return len(text), nil
		}
	}
	return d.out.Write(text)
}

// Close removes the bar.
func (d *Display) Close() {
	if d.Live() {
		d.bar.Abort(true)
		d.bars.Wait()
		fmt.Fprint(d.out, "\r")
	}
}

// Log writes the frame as one line.
func (f Frame) Log(log hclog.Logger) {
	fields := []any{"stage", f.Stage, "done", f.count()}
	if f.Loss != nil {
		fields = append(fields, "best_loss", hclog.Fmt("%.5g", *f.Loss))
	}
	if f.Left > 0 {
		fields = append(fields, "left", Rounded(f.Left))
	}
	log.Info("progress", append(fields, "slots", f.Slots)...)
}
