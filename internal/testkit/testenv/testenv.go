// Package testenv finds what some tests need from outside the repository.
// Without it a test is skipped, or fails if the CI variable is set.
package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Root returns a path within the repository.
func Root(path string) string {
	dir, _ := os.Getwd()
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return filepath.Join(dir, filepath.FromSlash(path))
}

// Shared returns a path within the folder of corpora and format samples that lies beside the repository.
func Shared(t testing.TB, path string) string {
	t.Helper()
	full := Root("../shared/" + path)
	if _, err := os.Stat(full); err != nil {
		Missing(t, "../shared/"+path)
	}
	return full
}

// Run runs a program from a Debian package in dir, and returns its standard output.
func Run(t testing.TB, debianPackage, dir string, command ...string) string {
	t.Helper()
	if _, err := exec.LookPath(command[0]); err != nil {
		Missing(t, command[0]+" from the Debian package "+debianPackage)
	}
	var messages bytes.Buffer
	process := exec.CommandContext(t.Context(), command[0], command[1:]...)
	process.Dir, process.Stderr = dir, &messages
	out, err := process.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, &messages)
	}
	return string(out)
}

// Missing ends a test that cannot run without what.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("this test needs %s", what)
	}
	t.Skipf("this test needs %s", what)
}
