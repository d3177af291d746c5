package names

import (
	"fmt"
	"strings"
	"testing"
)

func TestListsWithAliasesIDsAndFame(t *testing.T) {
	for text, want := range map[string]string{
		"id\ttype\tname\taliases\tfame\tdescription\nQ1\tperson\tAda Quill\tAda|Quill\t0.5\ta poet\n\tLOC\tOslo\n": "[] [{Ada Quill PER Q1 Ada|Quill 0.5} {Oslo LOC   0}] <nil>",
		"Name;Wikidata;Aliases\nOslo;http://www.wikidata.org/entity/Q2;Kristiania\n":                               "[{Oslo  1 2} {Kristiania  1 2}] [{Oslo  Q2 Kristiania 1}] <nil>",
		"name,type,id,fame\nA,PER,Q1,1\nB,SHIP,Q2,1\nC,PER,Q1,1\nD,PER,Q3,7\n,PER,Q4,1\nE,LOC,Q5,\n": "[] [{A PER Q1  1} {E LOC Q5  0}] " +
			"x:3: the model has no type \"SHIP\"; its types are PER, LOC\nx:4: an earlier row has the id \"Q1\" too\n" +
			"x:5: the fame \"7\" is not a number from 0 to 1\nx:6: the row has no name",
	} {
		list, err := Parse(strings.NewReader(text), "x", []string{"PER", "LOC"})
		if got := fmt.Sprint(list.Entries, list.Subjects, err); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}
