package dump

import (
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
)

func FuzzDump(f *testing.F) {
	f.Add(oddPages)
	f.Add(itemLines())
	f.Fuzz(func(t *testing.T, text string) {
		whole, err := allPages(strings.NewReader(text))
		pieces, failure := allPages(iotest.HalfReader(strings.NewReader(text)))
		if !reflect.DeepEqual(whole, pieces) || (err == nil) != (failure == nil) {
			t.Errorf("read whole: %v, %v; in pieces: %v, %v", whole, err, pieces, failure)
		}
		if items, _ := allItems(text); len(items) > strings.Count(text, "\n")+1 {
			t.Errorf("%d items are more than the lines", len(items))
		}
	})
}
