package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lattent/lattent/internal/survey"
)

// followSteps prints each command, and then its output, with one sentence typed in.
// It leaves out those that never end or need a download.
func followSteps(ts *testscript.TestScript, _ bool, paths []string) {
	ts.Check(ts.Exec("lattent", append([]string{"info", "--format", "jsonl", "--"}, paths...)...))
	var all strings.Builder
	for line := range strings.Lines(ts.ReadFile("stdout")) {
		var report survey.Report
		ts.Check(json.Unmarshal([]byte(line), &report))
		for _, step := range report.Next {
			all.WriteString(step.Command + "\n")
			if !strings.HasPrefix(step.Command, "lattent serve") && !strings.HasPrefix(step.Command, "python") {
				ts.Check(ts.Exec("bash", "-c", step.Command+" <<< 'in oslo'"))
				all.WriteString(ts.ReadFile("stdout"))
			}
		}
	}
	_, _ = fmt.Fprint(ts.Stdout(), all.String())
}
