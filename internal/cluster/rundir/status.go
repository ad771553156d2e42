package rundir

import (
	"path/filepath"
	"time"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster"
)

// StatusEvery is how often a coordinator rewrites the status file.
const StatusEvery = time.Second

// A State is where a run stands.
type State string

// The states of a run.
const (
	NotStarted State = "not started"
	Running    State = "running"
	// Waiting is running with no workers.
	Waiting     State = "waiting"
	Interrupted State = "interrupted"
	Failed      State = "failed"
	Finished    State = "finished"
)

// Active reports whether the state is that of a run with a coordinator.
func (s State) Active() bool { return s == Running || s == Waiting }

// Progress is how far a job has come.
type Progress struct {
	Stage string `json:"stage"`
	Done  int    `json:"done"`
	// Total may be an estimate, or zero if there is none.
	Total int `json:"total"`
	// Loss and Point are those of the best parameters so far, if the job has such a thing.
	Loss  *float64           `json:"best_loss,omitempty"`
	Point map[string]float64 `json:"best_point,omitempty"`
}

// Status is the content of the status file: what the latest coordinator has done, and when and where.
type Status struct {
	Version int       `json:"version"`
	State   State     `json:"state"`
	Error   string    `json:"error,omitempty"`
	Host    string    `json:"host"`
	PID     int       `json:"pid"`
	Started time.Time `json:"started,omitzero"`
	Updated time.Time `json:"updated,omitzero"`
	// Listening is the coordinator's address, if it has one.
	Listening string   `json:"listening,omitempty"`
	Progress  Progress `json:"progress"`
	// SecondsLeft is zero if there is no estimate.
	SecondsLeft float64 `json:"seconds_left"`
	// Advice says what to change, if many workers have been idle.
	Advice string `json:"advice,omitempty"`
	// Guesses and GuessesUsed count what an earlier version evaluated ahead of its search. They are kept for
	// the programs that read them.
	Guesses     int `json:"guesses"`
	GuessesUsed int `json:"guesses_used"`
	coordinator.Status
}

// WriteStatus replaces the status file.
func (d *Dir) WriteStatus(s Status) error {
	s.Version = version
	return cluster.Unsynced.WriteJSON(d.File(StatusFile), s)
}

// ReadStatus returns the status of the run at path. A run whose coordinator died without notice is
// reported as interrupted.
func ReadStatus(path string) (Status, error) {
	if _, err := ReadManifest(path); err != nil {
		return Status{}, err
	}
	// The lock is tried first, so that a run that ends meanwhile is not taken for one that died.
	held, lockless := locked(path)
	file := filepath.Join(path, StatusFile)
	if !present(file) {
		return Status{Version: version, State: NotStarted}, nil
	}
	var s Status
	if err := readJSON(file, &s); err != nil {
		return Status{}, err
	}
	if s.State.Active() && !held {
		if _, running := heartbeat(path, lockless); !running {
			s.State, s.Workers, s.SecondsLeft = Interrupted, nil, 0
		}
	}
	return s, nil
}
