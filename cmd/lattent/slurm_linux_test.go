package main

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// isolated is set in the copy of the test that runs in its own namespaces.
const isolated = "LATTENT_TEST_ISOLATED"

// TestSlurm runs testdata/slurm/*.txtar against a cluster of one node. The cluster has a network of its own, so it
// meets no other, and process ids of its own, so the kernel ends its daemons when the test ends.
func TestSlurm(t *testing.T) {
	t.Parallel()
	if os.Getenv(isolated) == "" {
		runIsolated(t)
		return
	}
	config := startSlurm(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/slurm",
		Setup: func(env *testscript.Env) error {
			env.Setenv("TESTDATA", testenv.Root("testdata"))
			env.Setenv("SLURM_CONF", config)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": checkStatus},
	})
}

func runIsolated(t *testing.T) {
	for program, debianPackage := range map[string]string{
		"/usr/sbin/slurmctld": "slurmctld", "/usr/sbin/slurmd": "slurmd", "/usr/sbin/munged": "munge", "sbatch": "slurm-client", "ip": "iproute2",
	} {
		if _, err := exec.LookPath(program); err != nil {
			testenv.Missing(t, "the Debian package "+debianPackage)
		}
	}
	unshare := []string{"--net", "--uts", "--pid", "--mount-proc", "--kill-child"}
	if os.Getuid() != 0 || exec.Command("unshare", append(unshare, "true")...).Run() != nil {
		testenv.Missing(t, "to run as root, with the right to make namespaces, to start Slurm")
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// The shell stays as process 1, to reap Slurm's orphans. Slurm cannot resolve names on a host with only 127.0.0.1.
	const prepare = `ip link set lo up; ip address add 127.0.0.2/8 dev lo; hostname localhost; "$@"; exit`
	process := exec.CommandContext(t.Context(), "unshare", append(unshare, "sh", "-ec", prepare, "sh",
		self, "-test.run=^TestSlurm$", "-test.v", "-test.parallel=4", "-test.timeout=3m")...)
	process.Env = append(os.Environ(), isolated+"=1", "TMPDIR="+t.TempDir())
	process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if out, err := process.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS: TestSlurm/")) {
		t.Fatalf("%v\n%s", err, out)
	}
}

// Arrays hold three tasks, so that four shards need two of them.
const slurmConfig = `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=DIR/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
PlugStackConfig=DIR/plugstack.conf
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/slurmd.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=4
NodeName=localhost NodeAddr=127.0.0.1 CPUs=12
PartitionName=main Nodes=localhost Default=YES
`

// startSlurm returns the path of the configuration, once the node takes jobs.
func startSlurm(t *testing.T) string {
	dir := t.TempDir()
	config := filepath.Join(dir, "slurm.conf")
	for name, content := range map[string]string{
		"slurm.conf": strings.ReplaceAll(slurmConfig, "DIR", dir), "munge.key": rand.Text() + rand.Text(),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	log, err := os.Create(filepath.Join(dir, "daemons.log"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		log.Close()
		if said, _ := os.ReadFile(log.Name()); t.Failed() {
			t.Logf("the daemons said:\n%s", said)
		}
	})
	command := func(args ...string) *exec.Cmd {
		process := exec.CommandContext(t.Context(), args[0], args[1:]...)
		process.Env = []string{"SLURM_CONF=" + config, "PATH=" + os.Getenv("PATH")}
		return process
	}
	start := func(args ...string) {
		daemon := command(args...)
		daemon.Stdout, daemon.Stderr = log, log
		if err := daemon.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = daemon.Wait() }) // the end of the test has killed it
	}
	await := func(want string, args ...string) {
		for began := time.Now(); ; time.Sleep(100 * time.Millisecond) {
			out, _ := command(args...).CombinedOutput()
			if bytes.Contains(out, []byte(want)) {
				return
			}
			if time.Since(began) > time.Minute {
				t.Fatalf("%v still says: %s", args, out)
			}
		}
	}
	munged := []string{"/usr/sbin/munged", "--foreground", "--force", "--socket=" + dir + "/munge.socket"}
	for _, file := range []string{"key", "pid", "seed"} {
		munged = append(munged, fmt.Sprintf("--%s-file=%s/munge.%[1]s", file, dir))
	}
	start(munged...)
	await("MUNGE:", "munge", "--no-input", "--socket="+dir+"/munge.socket")
	start("/usr/sbin/slurmctld", "-D")
	await("is UP", "scontrol", "ping")
	start("/usr/sbin/slurmd", "-D")
	await("idle\n", "sinfo", "--noheader", "--format=%T")
	return config
}
