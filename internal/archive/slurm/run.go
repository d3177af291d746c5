// Package slurm indexes an archive on a cluster: an array job makes the shards, and a job that depends on it merges them.
//
// A run lives in a folder beside the archive. Each job leaves its exit status there, because Slurm forgets a job
// minutes after it ends. A job that Slurm no longer lists, and that left no status, has failed.
package slurm

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/lattent/lattent/internal/fileio/output"
)

// MostShards is Slurm's default limit on the jobs of a whole cluster.
const MostShards = 10000

// A Run is the indexing of one archive, over any number of submissions.
type Run struct {
	archive, folder string
	record
}

// A record is what a run remembers, in run.json.
type record struct {
	Work    string   `json:"work"`  // a digest of what was asked of index
	Tasks   []string `json:"tasks"` // each shard's latest job, or "" if it has none
	Merge   string   `json:"merge"`
	Cluster *cluster `json:"cluster"` // where those jobs are
}

// Open returns the run of an archive. It has no shards if nothing was ever submitted.
func Open(archive string) (*Run, error) {
	archive, err := filepath.Abs(archive)
	if err != nil {
		return nil, err
	}
	if strings.Contains(archive, `\`) {
		return nil, fmt.Errorf("%s: sbatch cannot write logs to a path with a backslash", archive)
	}
	r := &Run{archive: archive, folder: archive + ".shards"}
	if err := r.load(); err != nil || r.Cluster != nil {
		return r, err
	}
	chosen, err := chosenCluster()
	r.Cluster = &chosen
	return r, err
}

// Shards returns the number of shards.
func (r *Run) Shards() int { return len(r.Tasks) }

func (r *Run) path(format string, args ...any) string {
	return filepath.Join(r.folder, fmt.Sprintf(format, args...))
}

func (r *Run) load() error {
	path := r.path("run.json")
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, &r.record); err != nil {
		return fmt.Errorf("%s is damaged, so remove it and submit again: %w", path, err)
	}
	return nil
}

func (r *Run) save() error {
	return output.Write(r.path("run.json"), func(w *bufio.Writer) error { return json.NewEncoder(w).Encode(r.record) })
}
