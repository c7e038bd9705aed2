package run

import (
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
)

// masks reports whether what the job prints must pass the filter.
func (r *Runner) masks(j Job) bool {
	return len(j.Sandboxes.All()) > 0 && r.Gate.Masks() && !j.Sandboxes.ShowsSecret()
}

// maskOutput gives a job that is masked the streams for all of its processes.
func (r *Runner) maskOutput(j *Job) (err error) {
	if j.masked {
		root, dir := r.Gate.Config().Root, j.workingDir()
		j.output, err = mask.Open(os.Stdout, os.Stderr, func() *mask.Secrets { return mask.Find(root, dir) })
	}
	return err
}

// endOutput lets the job's output come before runok's own. A line whose output
// was lost fails, as it would have if it had written there itself.
func (r *Runner) endOutput(j Job, result *sandbox.Result) {
	if j.output == nil {
		return
	}
	outcome := j.output.Close()
	j.notes.Saw(outcome.LastErrors)
	if outcome.ChangedBinary {
		r.Console.Warnf("a secret was masked in binary output, which is now damaged; redirect it to a file inside the line")
	}
	if outcome.Err != nil {
		r.Console.Notef("%s", terminal.OneLine(outcome.Err.Error()))
		result.Status = max(result.Status, 1)
	}
}

// workingDir is absolute, or empty if the folder is gone.
func (j Job) workingDir() string {
	dir, _ := filepath.Abs(j.Dir)
	return dir
}
