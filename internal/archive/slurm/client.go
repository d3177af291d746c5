package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	shardJobName = "lattent-index"
	mergeJobName = "lattent-merge"
)

// misleading matches the settings by which a user's shell would hide jobs from us, or change how they are laid out.
var misleading = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|SBATCH_(ARRAY_INX|WAIT|ERROR|CLUSTERS)=|SLURM_CLUSTERS=)`)

// A cluster is the one that every command must go to, since job ids mean nothing on another. "" is the local one.
type cluster string

// chosenCluster returns the one that the environment gives sbatch. Only sbatch reads SBATCH_CLUSTERS.
func chosenCluster() (cluster, error) {
	name := cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS"))
	if name == "all" || strings.Contains(name, ",") {
		return "", fmt.Errorf("the merge must wait for the shards on one cluster, so SBATCH_CLUSTERS or SLURM_CLUSTERS cannot be %q", name)
	}
	return cluster(name), nil
}

// call runs one of Slurm's commands, and returns what it prints.
func (c cluster) call(program string, args ...string) (string, error) {
	command := exec.Command(program, args...)
	command.Env = slices.DeleteFunc(os.Environ(), misleading.MatchString)
	if c != "" {
		command.Env = append(command.Env, "SLURM_CLUSTERS="+string(c))
	}
	out, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s is not on the PATH; run this on a machine that submits to Slurm", program)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		return "", errors.New(strings.TrimSpace(string(exit.Stderr)))
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", program, err)
	}
	return string(out), nil
}

// Some sites' plugins print a greeting as well, and a federation adds the cluster's name.
var submitted = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

// sbatch submits a job, and returns its id.
func (c cluster) sbatch(args ...[]string) (string, error) {
	out, err := c.call("sbatch", append([]string{"--parsable"}, slices.Concat(args...)...)...)
	if err != nil {
		return "", err
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("sbatch gave no job id: %q", out)
	}
	return match[1], nil
}

// queue returns the state of each of our jobs that Slurm remembers, by an id such as 12 or 11_3.
// It does without sacct, since not every cluster keeps accounts.
func (c cluster) queue() (map[string]string, error) {
	out, err := c.call("squeue", "--noheader", "--all", "--array", "--states=all", "--format=%i %T", "--name="+shardJobName+","+mergeJobName)
	states := map[string]string{}
	for line := range strings.Lines(out) {
		if id, state, ok := strings.Cut(strings.TrimSpace(line), " "); ok {
			states[id] = state
		}
	}
	return states, err
}

// waits are the states of a job that is in the queue, or on its way back there.
var waits = []string{"PENDING", "REQUEUED", "REQUEUE_FED", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}

// endings are the states that a job never leaves. In any other, even one that Slurm has yet to invent, it may still write.
var endings = map[string]string{
	"COMPLETED":     "",
	"FAILED":        "",
	"BOOT_FAIL":     "its node did not start",
	"CANCELLED":     "it was cancelled",
	"DEADLINE":      "it missed its deadline",
	"NODE_FAIL":     "its node failed",
	"OUT_OF_MEMORY": "it ran out of memory",
	"PREEMPTED":     "it was preempted",
	"REVOKED":       "it was revoked",
	"TIMEOUT":       "it reached its time limit",
}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`(?m)^SchedulerParameters.*\bmax_array_tasks=(\d+)`)
)

// arraySize returns how many tasks, counted from 1, fit in an array under the configuration that scontrol shows.
func arraySize(config string) (int, error) {
	size := 1000
	if match := maxArraySize.FindStringSubmatch(config); match != nil {
		size, _ = strconv.Atoi(match[1])
		size-- // the setting counts index 0
	}
	if match := maxArrayTasks.FindStringSubmatch(config); match != nil {
		tasks, _ := strconv.Atoi(match[1])
		size = min(size, tasks)
	}
	if size < 1 {
		return 0, errors.New("this cluster does not allow job arrays; run lattent index --shard I/N in jobs of your own")
	}
	return size, nil
}

// ranges writes rising numbers, less an offset, as sbatch reads them: 1-3,7.
func ranges(numbers []int, offset int) string {
	var parts []string
	for first := 0; first < len(numbers); {
		last := first
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		part := strconv.Itoa(numbers[first] - offset)
		if last > first {
			part += "-" + strconv.Itoa(numbers[last]-offset)
		}
		parts, first = append(parts, part), last+1
	}
	return strings.Join(parts, ",")
}

// Options splits what a user gave for sbatch at its spaces, and refuses what would break the run.
func Options(given []string) ([]string, error) {
	var options []string
	for option := range strings.FieldsSeq(strings.Join(given, " ")) {
		name, _, _ := strings.Cut(option, "=")
		// sbatch takes any start of an option's name that is its alone.
		abbreviates := func(whole string) bool { return len(name) >= len("--xxx") && strings.HasPrefix(whole, name) }
		switch {
		case !strings.HasPrefix(name, "--") || name == "--":
			return nil, fmt.Errorf("write the options of sbatch as --name or --name=value, not as %q", option)
		case abbreviates("--clusters"):
			return nil, errors.New("choose a cluster with SLURM_CLUSTERS, which squeue and scontrol read too")
		case slices.ContainsFunc(reserved, abbreviates):
			return nil, fmt.Errorf("%s cannot be passed to sbatch, since lattent lays out and follows the jobs itself", name)
		case !abbreviates("--quiet"): // it would hide the job's id, and all else that sbatch prints is hidden anyway
			options = append(options, option)
		}
	}
	return options, nil
}

var reserved = strings.Fields("--array --job-name --output --error --chdir --wrap --wait --test-only --help --usage --version")
