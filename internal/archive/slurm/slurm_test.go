package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestSlurm in cmd/lattent runs a real cluster. These are the cases that it cannot bring about quickly.

func TestArraySize(t *testing.T) {
	for config, want := range map[string]int{
		"MaxArraySize            = 1001\nSchedulerParameters     = (null)\n":                        1000,
		"MaxArraySize            = 100001\nSchedulerParameters     = defer,max_array_tasks=250,x\n": 250,
		"MaxArraySize            = 11\nSchedulerParameters     = max_array_tasks=250\n":             10,
		"MaxArraySize            = 0\n": 0,
	} {
		if got, err := arraySize(config); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d, %v", config, got, err)
		}
	}
}

func TestRanges(t *testing.T) {
	if got := ranges([]int{1001, 1002, 1003, 1007, 1009, 1010}, 1000); got != "1-3,7,9-10" {
		t.Error(got)
	}
}

func TestJobStates(t *testing.T) {
	for _, c := range []struct {
		slurm, written string
		want           State
		cause          string
	}{
		{"", "0", Done, ""},
		{"COMPLETED", "", Done, ""},
		{"", "1", Failed, "its exit status is 1; see "},
		{"", "", Failed, "it ended without an exit status; see "},
		{"TIMEOUT", "130", Failed, "it reached its time limit; see "},
		{"OUT_OF_MEMORY", "137", Failed, "it ran out of memory; see "},
		{"PENDING", "130", Waiting, ""}, // requeued after it was preempted
		{"REQUEUE_HOLD", "1", Waiting, ""},
		{"COMPLETING", "0", Running, ""},
		{"SUSPENDED", "", Running, ""},
	} {
		r := &Run{folder: t.TempDir()}
		files := map[string]string{"logs/7_1.log": ""}
		if c.written != "" {
			files["1.status"] = c.written + "\n"
		}
		for name, content := range files {
			path := r.path("%s", name)
			_ = os.MkdirAll(filepath.Dir(path), 0o777) // WriteFile fails if this does
			if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if got := r.job("7_1", c.slurm, r.path("1.status")); got.State != c.want || !strings.HasPrefix(got.Cause, c.cause) {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}

func TestOptions(t *testing.T) {
	got, err := Options([]string{"--time=5  --exclusive", "--wait-all-nodes=1"})
	if err != nil || !slices.Equal(got, []string{"--time=5", "--exclusive", "--wait-all-nodes=1"}) {
		t.Error(got, err)
	}
	for _, wrong := range []string{"--time 5", "-p short", "--", "other.sh", "--array=1-9", "--wait", "--clusters=b"} {
		if _, err := Options([]string{wrong}); err == nil {
			t.Errorf("%q is accepted", wrong)
		}
	}
}

func TestTheShellCannotHideJobs(t *testing.T) {
	if _, err := exec.LookPath("env"); err != nil {
		t.Skip("there is no env to stand in for squeue")
	}
	t.Setenv("SQUEUE_PARTITION", "other")
	t.Setenv("SBATCH_ACCOUNT", "ours")
	if seen, err := cluster("").call("env"); err != nil || strings.Contains(seen, "SQUEUE_") || !strings.Contains(seen, "SBATCH_ACCOUNT=ours") {
		t.Errorf("%v in the environment\n%s", err, seen)
	}
}
