package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lattent/lattent/internal/sys/inplace"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

const scriptLetters = "_ 'abcdefghijklmnopqrstuvwxyz"

// TestFrameScripts runs testdata/frames/*.txtar, where `scores FILE SHAPE TIMES TEXT` writes an array. Each letter of
// the text has a frame, and a blank after it; "a(b)" makes b a close second, and ! is NaN. In the shape, T is the frames.
func TestFrameScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/frames",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", quickExit)
			list := strings.Join(strings.Split(scriptLetters[2:], ""), "\n")
			return os.WriteFile(filepath.Join(env.WorkDir, "tokens.txt"), []byte("<blk>\n|\n"+list), 0o666)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": checkStatus, "scores": writeScores},
	})
}

func writeScores(ts *testscript.TestScript, _ bool, args []string) {
	const width = len(scriptLetters)
	times, err := strconv.Atoi(args[2])
	ts.Check(err)
	var values []float32
	for text := args[3]; text != ""; text = text[1:] {
		if text[0] == '(' {
			values[len(values)-2*width+strings.IndexByte(scriptLetters, text[1])], text = -0.5, text[2:]
			continue
		}
		rows := slices.Repeat([]float32{-20}, 2*width)
		if text[0] == '!' {
			rows[1] = float32(math.NaN())
		}
		rows[max(strings.IndexByte(scriptLetters, text[0]), 0)], rows[width] = 0, 0
		values = append(values, rows...)
	}
	values = slices.Repeat(values, times)
	header := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%s), }\n", strings.ReplaceAll(args[1], "T", strconv.Itoa(len(values)/width)))
	start := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), slices.Concat(start, []byte(header), inplace.Bytes(values)), 0o666))
}

func TestEachProducersCase(t *testing.T) {
	t.Parallel()
	expected, err := filepath.Glob(filepath.Join(testenv.Shared(t, "cases/ctc"), "*", "expected.txt"))
	if err != nil || len(expected) == 0 {
		t.Fatal("there are no cases: ", err)
	}
	for _, path := range expected {
		want, err := os.ReadFile(path)
		must(t, err)
		for _, verb := range []string{"rescore", "decode"} {
			command := []string{"lattent", verb, "--format", "ctm", "--tokens", ".", "scores.npy"}
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), "lm.arpa")); err == nil {
				command = append(command, "--lm", "lm.arpa")
			}
			var got []string
			for row := range strings.Lines(testenv.Run(t, "lattent", filepath.Dir(path), command...)) {
				got = append(got, strings.Fields(row)[4])
			}
			if !slices.EqualFunc(got, strings.Fields(string(want)), strings.EqualFold) {
				t.Errorf("%s of %s gives %q, want %q", verb, filepath.Dir(path), got, want)
			}
		}
	}
}
