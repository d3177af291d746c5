package slurm

import (
	"bufio"
	"crypto/sha256"
	_ "embed" // the jobs' scripts
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/lattent/lattent/internal/fileio/output"
)

var (
	//go:embed shard.sh
	shardScript string
	//go:embed merge.sh
	mergeScript string
)

// A Request says what to submit.
type Request struct {
	Program string   // lattent, at a path that the nodes can see
	Index   []string // the flags and inputs of index, whose paths count from the working directory
	Shards  int
	All     bool // whether to submit the shards that are done, too
	AtOnce  int  // the most tasks of one array that may run together, or 0

	ShardOptions, MergeOptions []string // for sbatch
}

// Submit submits the shards that are neither done nor in the queue, and a merge after them. It tells say what it does.
func (r *Run) Submit(request Request, say func(string)) error {
	if _, err := r.Cluster.queue(); err != nil { // without Slurm, make no folder
		return err
	}
	unlock, err := r.prepare()
	if err != nil {
		return err
	}
	defer unlock()
	if r.Shards() == 0 {
		r.Tasks = make([]string, request.Shards)
	}
	if r.Shards() != request.Shards {
		return fmt.Errorf("%s holds a run of %d shards; to change their number, remove it", r.folder, r.Shards())
	}
	status, err := r.Status()
	if err != nil {
		return err
	}
	due, err := r.choose(request, status, say)
	if err != nil {
		return err
	}
	if len(due) == 0 && (status.Merge.active() || status.Merge.State == Done && exists(r.archive)) {
		say("nothing to submit")
		return nil
	}
	if status.Merge.State == Running { // SQLite cannot share a shard between its node and another
		return errors.New("the merge is reading the shards; submit again when it has ended")
	}
	var after []string
	if status.Merge.active() {
		// The new merge replaces one that has not begun, and follows one that has just done so.
		_, _ = r.Cluster.call("scancel", "--state=PENDING", r.Merge)
		after = append(after, r.Merge)
	}
	if err := r.forget(due); err != nil {
		return err
	}
	if err := r.submitShards(request, due, say); err != nil {
		return err
	}
	for i, task := range r.Tasks {
		if _, isDue := slices.BinarySearch(due, i+1); isDue || status.Shards[i].active() {
			if array, _, _ := strings.Cut(task, "_"); !slices.Contains(after, array) {
				after = append(after, array)
			}
		}
	}
	return r.submitMerge(request, after, say)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// prepare makes the run's folder and scripts, and keeps other submissions out until unlock is called.
func (r *Run) prepare() (unlock func(), err error) {
	for _, folder := range []string{r.folder, r.path("logs")} {
		if err := os.Mkdir(folder, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
	}
	if unlock, err = lock(r.path("lock")); err != nil {
		return nil, err
	}
	write := func(name, script string) error {
		return output.Write(r.path("%s", name), func(w *bufio.Writer) error {
			_, err := w.WriteString(script)
			return err
		})
	}
	if err := errors.Join(r.load(), write("shard.sh", shardScript), write("merge.sh", mergeScript)); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}

// choose returns the shards to submit.
func (r *Run) choose(request Request, status Status, say func(string)) ([]int, error) {
	directory, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	work := fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q %q", directory, request.Index)))
	changed := r.Work != "" && r.Work != work
	if (changed || request.All) && status.Active() {
		return nil, fmt.Errorf("cannot start every shard again while jobs are in the queue (%s); wait for them, or cancel them", status)
	}
	r.Work = work
	if changed {
		say("the inputs or flags differ from the last submission's, so every shard runs again")
	}
	var due []int
	for i, shard := range status.Shards {
		if shard.State == Failed {
			say(fmt.Sprintf("shard %d failed last time: %s", i+1, shard.Cause))
		}
		if changed || request.All || !shard.active() && (shard.State != Done || !exists(r.path("%d.db", i+1))) {
			due = append(due, i+1)
		}
	}
	return due, nil
}

// forget drops the last attempts of some shards and of the merge, so that a submission which breaks off is taken up again.
func (r *Run) forget(shards []int) error {
	r.Merge = ""
	for _, shard := range shards {
		r.Tasks[shard-1] = ""
	}
	if err := r.save(); err != nil {
		return err
	}
	for _, shard := range shards {
		if err := os.Remove(r.path("%d.status", shard)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// submitShards submits as many arrays as the cluster's limit on their indices calls for.
func (r *Run) submitShards(request Request, due []int, say func(string)) error {
	config, err := r.Cluster.call("scontrol", "show", "config")
	if err != nil {
		return err
	}
	size, err := arraySize(config)
	if err != nil {
		return err
	}
	for len(due) > 0 {
		offset := (due[0] - 1) / size * size
		n, _ := slices.BinarySearch(due, offset+size+1)
		array := "--array=" + ranges(due[:n], offset)
		if request.AtOnce > 0 {
			array += "%" + strconv.Itoa(request.AtOnce)
		}
		id, err := r.Cluster.sbatch(request.ShardOptions, []string{array, "--job-name=" + shardJobName, r.logOption("%A_%a"),
			r.path("shard.sh"), r.folder, strconv.Itoa(offset), strconv.Itoa(r.Shards()), request.Program}, request.Index)
		if err != nil {
			return err
		}
		for _, shard := range due[:n] {
			r.Tasks[shard-1] = fmt.Sprintf("%s_%d", id, shard-offset)
		}
		say(fmt.Sprintf("submitted %s as job %s", shardList(due[:n]), id))
		if err := r.save(); err != nil {
			return err
		}
		due = due[n:]
	}
	return nil
}

func (r *Run) submitMerge(request Request, after []string, say func(string)) (err error) {
	options := []string{"--job-name=" + mergeJobName, r.logOption("%j")}
	if after != nil {
		// With afterok, one bad lattice would leave the merge in the queue for ever.
		options = append(options, "--dependency=afterany:"+strings.Join(after, ":"))
	}
	r.Merge, err = r.Cluster.sbatch(request.MergeOptions, options,
		[]string{r.path("merge.sh"), r.folder, strconv.Itoa(r.Shards()), request.Program, r.archive})
	if err != nil {
		return err
	}
	say("submitted the merge as job " + r.Merge)
	return r.save()
}

func (r *Run) logOption(pattern string) string {
	return "--output=" + strings.ReplaceAll(r.path("logs"), "%", "%%") + "/" + pattern + ".log"
}
