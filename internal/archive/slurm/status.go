package slurm

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

// A State is how far a job has come.
type State int

// The states of a job. Absent is that of one never submitted.
const (
	Absent State = iota
	Waiting
	Running
	Done
	Failed
)

func (s State) String() string {
	return [...]string{"not submitted", "waiting", "running", "done", "failed"}[s]
}

// A Job is a shard's or the merge's latest attempt.
type Job struct {
	State State
	Cause string // why it failed, and where its log is
}

func (j Job) active() bool { return j.State == Waiting || j.State == Running }

// A Status is the state of a whole run.
type Status struct {
	Shards []Job
	Merge  Job
}

// Status asks Slurm and the run's folder how far the jobs have come.
func (r *Run) Status() (Status, error) {
	// The queue is read first: a job that ends in between has then left its status.
	states, err := r.Cluster.queue()
	if err != nil {
		return Status{}, err
	}
	status := Status{Merge: r.job(r.Merge, states[r.Merge], r.path("merge-%s.status", r.Merge))}
	for i, id := range r.Tasks {
		status.Shards = append(status.Shards, r.job(id, states[id], r.path("%d.status", i+1)))
	}
	return status, nil
}

func (r *Run) job(id, state, statusPath string) Job {
	cause, ended := endings[state]
	switch {
	case id == "":
		return Job{State: Absent}
	case slices.Contains(waits, state):
		return Job{State: Waiting}
	case state != "" && !ended:
		return Job{State: Running}
	}
	log := r.path("logs/%s.log", id)
	written, _ := os.ReadFile(statusPath) // a job that was killed leaves none
	switch code := strings.TrimSpace(string(written)); {
	case code == "0", code == "" && state == "COMPLETED": // a network file system may show the file late
		return Job{State: Done}
	case cause != "":
	case code != "":
		cause = "its exit status is " + code
	case !exists(log): // Slurm keeps no record of a task that was cancelled while its array waited
		cause = "it was cancelled, or could not start"
	default:
		cause = "it ended without an exit status"
	}
	if exists(log) {
		cause += "; see " + log
	}
	return Job{Failed, cause}
}

// Wait returns the status once no job is left in the queue, and tells progress of each change until then.
func (r *Run) Wait(progress func(Status)) (Status, error) {
	const longestPause, patience = 30 * time.Second, 10
	shown, failures := "", 0
	// Pauses grow, since a cluster's controller serves everyone.
	for pause := 250 * time.Millisecond; ; pause = min(pause+pause/8, longestPause) {
		status, err := r.Status()
		switch {
		case err != nil:
			failures++
			if failures == patience { // a busy controller drops a request now and then
				return status, err
			}
		case !status.Active():
			return status, nil
		default:
			failures = 0
			if status.String() != shown {
				shown = status.String()
				progress(status)
			}
		}
		time.Sleep(pause)
		if err := r.load(); err != nil { // failed shards may have been submitted again meanwhile
			return status, err
		}
	}
}

// Active reports whether any job is waiting or running.
func (s Status) Active() bool { return s.Merge.active() || slices.ContainsFunc(s.Shards, Job.active) }

// Faults returns a line for each job that will not succeed unless it is submitted again.
func (s Status) Faults() []string {
	var lines []string
	var absent []int
	for i, shard := range s.Shards {
		switch shard.State {
		case Failed:
			lines = append(lines, fmt.Sprintf("shard %d failed: %s", i+1, shard.Cause))
		case Absent:
			absent = append(absent, i+1)
		}
	}
	if absent != nil {
		lines = append(lines, "not submitted: "+shardList(absent))
	}
	switch s.Merge.State {
	case Failed:
		lines = append(lines, "the merge failed: "+s.Merge.Cause)
	case Absent:
		lines = append(lines, "not submitted: the merge")
	}
	return lines
}

// String counts the shards in each state.
func (s Status) String() string {
	counts := map[State]int{}
	for _, shard := range s.Shards {
		counts[shard.State]++
	}
	var parts []string
	for _, state := range []State{Done, Running, Waiting, Failed, Absent} {
		if counts[state] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[state], state))
		}
	}
	return fmt.Sprintf("shards: %s; merge: %s", strings.Join(parts, ", "), s.Merge.State)
}

func shardList(shards []int) string {
	if len(shards) == 1 {
		return "shard " + ranges(shards, 0)
	}
	return "shards " + ranges(shards, 0)
}
