package dump

import (
	"encoding/xml"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

func allPages(source io.Reader) (pages []Page, err error) {
	for raw, err := range Pages(source) {
		if err != nil {
			return pages, err
		}
		page, err := raw.Parse()
		if err != nil {
			return pages, err
		}
		pages = append(pages, page)
	}
	return pages, nil
}

func allItems(source string) (items []Item, err error) {
	for raw, err := range Items(strings.NewReader(source)) {
		if err != nil {
			return items, err
		}
		item, err := raw.Parse()
		if err != nil {
			return items, err
		}
		items = append(items, item)
	}
	return items, nil
}

func TestPagesEqualTheStandardDecoders(t *testing.T) {
	for _, name := range []string{"enwiki-sample.xml.bz2", "ltgwiki-sample.xml.zst"} {
		stream, err := input.Open(testenv.Shared(t, "data/wikipedia/"+name))
		if err != nil {
			t.Fatal(err)
		}
		defer stream.Close()
		var text strings.Builder
		got, err := allPages(io.TeeReader(stream, &text))
		var want struct {
			Pages []struct {
				Title     string    `xml:"title"`
				Namespace int       `xml:"ns"`
				Redirect  *struct{} `xml:"redirect"`
				Text      string    `xml:"revision>text"`
			} `xml:"page"`
		}
		if err != nil || xml.Unmarshal([]byte(text.String()), &want) != nil || len(got) != len(want.Pages) || len(got) == 0 {
			t.Fatalf("%s: got %d of %d pages, and %v", name, len(got), len(want.Pages), err)
		}
		for i, p := range want.Pages {
			if got[i] != (Page{p.Title, p.Namespace, p.Redirect != nil, p.Text}) {
				t.Errorf("%s: the page %q differs", name, p.Title)
			}
		}
	}
}

const oddPages = `<?xml version="1.0"?><mediawiki xml:lang="de">
<siteinfo><namespaces><namespace key="10">Vorlage</namespace></namespaces></siteinfo>
<page><title>Vorlage:A &amp; B</title><revision><text>old</text></revision><revision><text>&amp;lt;&#228;</text></revision></page>
<page><title>Gone</title><ns>0</ns><revision><text>old</text></revision><revision><text deleted="deleted" /></revision></page>
<page><title>Bare</title></page>
<page><title>Raw</title><revision><text><![CDATA[#redirect <b>]]></text></revision></page>
</mediawiki>`

func TestOddPages(t *testing.T) {
	want := []Page{{"Vorlage:A & B", Templates, false, "&lt;ä"}, {Title: "Gone"}, {Title: "Bare"}, {"Raw", Articles, true, "#redirect <b>"}}
	got, err := allPages(iotest.OneByteReader(strings.NewReader(oddPages + "\n" + oddPages)))
	if err != nil || !reflect.DeepEqual(got, append(want, want...)) {
		t.Errorf("got %+v and %v", got, err)
	}
}

const someItems = `[
{"id":"Q1","labels":{"en":{"value":"a"}},"aliases":{"en":[{"value":"b"},{"value":"c"}]},"claims":{"P625":[{}],"P31":[
{"mainsnak":{"snaktype":"novalue"}},{"rank":"deprecated","mainsnak":{"datavalue":{"value":{"id":"Q6"}}}},
{"mainsnak":{"datavalue":{"value":{"numeric-id":5}}}}]},"sitelinks":{"zh_yuewiki":{"title":"T"},"enwikiquote":{"title":"U"}}},|
{"id":"P2","labels":[],"claims":[],"sitelinks":[]}|]`

func itemLines() string {
	return "[\n" + strings.NewReplacer("\n", "", "|", "\n").Replace(someItems[1:])
}

func TestItems(t *testing.T) {
	items, err := allItems(itemLines())
	if err != nil || len(items) != 2 {
		t.Fatalf("got %v and %v", items, err)
	}
	got := []any{items[0].ID, items[0].InstanceOf, items[0].HasCoordinates, items[0].Titles, items[0].Names("en"), items[1].ID}
	want := []any{uint32(1), []uint32{5}, true, map[string]string{"zh-yue": "T"}, []string{"a", "b", "c"}, uint32(0)}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for size := range len(oddPages) {
		if _, err := allPages(strings.NewReader(oddPages[:size])); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Fatalf("pages cut at %d: got %v", size, err)
		}
	}
	for size := 1; size < len(itemLines()); size++ {
		if _, err := allItems(itemLines()[:size]); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Fatalf("items cut at %d: got %v", size, err)
		}
	}
}
