package main

import (
	"bufio"
	"strings"
	"testing"
)

func TestTable(t *testing.T) {
	results := newTable("name", "Title", "program", "time")
	results.add("one", 0.12345)
	results.add("two", 1234.5678)
	var markdown, tsv strings.Builder
	results.writeMarkdown(&markdown)
	if want := "### Title\n\n| program | time |\n| --- | --- |\n| one | 0.123 |\n| two | 1235 |\n\n"; markdown.String() != want {
		t.Errorf("got %q", markdown.String())
	}
	buffered := bufio.NewWriter(&tsv)
	if err := results.writeTSV(buffered); err != nil || buffered.Flush() != nil || tsv.String() != "program\ttime\none\t0.123\ntwo\t1235\n" {
		t.Errorf("got %q, %v", tsv.String(), err)
	}
}
