package broadcast

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/internal/text/metrics"
)

func TestFiguresEqualTheIndependentScorers(t *testing.T) {
	folder := t.TempDir()
	r, err := Unpack(testenv.Shared(t, "data/newshour/dev.tar.zst"), folder, "dev")
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	var lines []byte
	var mentions, index metrics.Matches
	for i, p := range r.Programmes {
		var found []Name
		var entities []map[string]string
		for _, name := range slices.Concat(p.Names, r.Programmes[(i+1)%len(r.Programmes)].Names[:40]) {
			if random.IntN(5) > 0 {
				name.Type, name.Name = strings.Replace(name.Type, "OTHER", "ORG", 1), name.Wikidata[:random.IntN(2)*len(name.Wikidata)]
				found, entities = append(found, name), append(entities, map[string]string{"type": name.Type, "text": name.Text, "name": name.Name})
			}
		}
		line, _ := json.Marshal(map[string]any{"id": p.ID, "entities": entities})
		lines = append(append(lines, line...), '\n')
		for _, counts := range r.Mentions(&p, found) {
			mentions.Add(counts)
		}
		for _, counts := range r.Index(&p, found) {
			index.Add(counts)
		}
	}
	if err := os.WriteFile(filepath.Join(folder, "found.jsonl"), lines, 0o666); err != nil {
		t.Fatal(err)
	}
	var want struct {
		F1    float64
		Index float64 `json:"index_f1"`
	}
	said := testenv.Run(t, "python3", folder, "python3", testenv.Shared(t, "tools/score_broadcast.py"), "dev/reference.jsonl", "found.jsonl")
	if err := json.Unmarshal([]byte(said), &want); err != nil || math.Abs(mentions.F1()-want.F1) > 0.051 || math.Abs(index.F1()-want.Index) > 0.051 {
		t.Errorf("got %.2f and %.2f, want %+v: %v", mentions.F1(), index.F1(), want, err)
	}
}

func TestRightWordsGoByWhatIsSaid(t *testing.T) {
	got := RightWords(strings.Fields("The U.S. paid $5, Jim."), strings.Fields("the u s played five dollars jim"))
	if want := []bool{true, true, true, false, true, true, true}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
