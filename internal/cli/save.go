package cli

import (
	"bytes"

	"github.com/sovsmm/sovsmm/internal/cluster/runner"
)

// saveOutput writes what --json prints to the job's run directory, if it has one.
func saveOutput(job *runner.Job, name string, result any) error {
	var text bytes.Buffer
	if err := encodeJSON(&text, result); err != nil {
		return err
	}
	return job.Save(name, text.Bytes())
}
