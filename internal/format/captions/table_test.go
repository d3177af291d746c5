package captions

import (
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

func TestTableAsSpreadsheetsSaveIt(t *testing.T) {
	read := func(text string) string { return ft.Written(NewRowReader(strings.NewReader(text), "x", nil)) }
	want := read("start\tend\ttext\n500\t3500\tKofi Annan spoke.\n4000\t6000\tIt rained, he said.\n")
	if !strings.Contains(want, "said.") || !strings.Contains(want, "0.5") {
		t.Fatal(want)
	}
	for name, text := range map[string]string{
		"semicolons":       "sep=;\nStart;End;Text\n500;3500;Kofi Annan spoke.\n4000;6000;It rained, he said.\n;;\n",
		"quoted":           "\"start\",\"end\",\"text\"\n\"500\",\"3500\",\"Kofi Annan spoke.\"\n\"4000\",\"6000\",\"It rained, he said.\"\n",
		"bare comma":       "start,end,text\n500,3500,Kofi Annan spoke.\n4000,6000,It rained, he said.\n",
		"title and order":  "Tape 1,,,\n,,,\ntext, end, start, note\nKofi Annan spoke.,3500,500,\n\"It rained, he said.\",6000,4000,check\n",
		"data frame":       ",start,end,text\n0,500.0,3500.0,Kofi Annan spoke.\n1,4000.0,6000.0,\"It rained, he said.\"\n",
		"thousands":        "start\tend\ttext\n500\t3,500\tKofi Annan spoke.\n4\u00a0000\t6.000\tIt rained, he said.\n",
		"seconds":          "start\tend\ttext\n0.5\t3.5\tKofi Annan spoke.\n4\t6\tIt rained, he said.\n",
		"decimal commas":   "start;end;text\n0,5;3,5;Kofi Annan spoke.\n4;6;It rained, he said.\n",
		"three decimals":   "start;end;text\n0.500;3.500;Kofi Annan spoke.\n4.000;6.000;It rained, he said.\n",
		"clock":            "start\tend\ttext\n0:00:00.5\t0:00:03.5\tKofi Annan spoke.\n0:00:04\t0:00:06\tIt rained, he said.\n",
		"last empty cells": "start,end,text,\n500,3500,Kofi Annan spoke.,\n4000,6000,\"It rained, he said.\",\n",
	} {
		if got := read(text); got != want || !DetectRows([]byte(text)) {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, want)
		}
	}
	ft.Equal(t, "whole seconds", read("start,end,text\n4,6,It rained.\n"), read("start,end,text\n4000,6000,It rained.\n"))
	if got := read("start,end,text\nn/a,3500,Kofi spoke.\n"); !strings.Contains(got, "x:2") || strings.Count(got, "3500") > 1 {
		t.Errorf("a time that cannot be read should be reported, and be no word: %s", got)
	}
	ft.Equal(t, "a table of hits", DetectRows([]byte("query,id,recording,start,end,score,text\na,u,r,1,2,1,a b\n")), false)
}
