package asrjson

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/lattice"
)

// However a producer cuts its text into pieces, and whichever it leaves out or leaves untimed, the words joined are
// that text, and their times are known and in order.
func TestWordsJoinedAreTheProducersText(t *testing.T) {
	words := strings.Fields(`U.S. $1,500.50, l'Élysée [sic] [door slams] sil SIL <s> !NULL AT&T — Jean-Claude "Yes," 3.5%. 東京で 会議。 「平和」 สวัสดี שלום`)
	rapid.Check(t, func(t *rapid.T) {
		var segments []map[string]any
		var whole string
		clock := 0.0
		for range rapid.IntRange(1, 40).Draw(t, "segments") {
			text := " " + strings.Join(rapid.SliceOfN(rapid.SampledFrom(words), 1, 15).Draw(t, "words"), " ")
			start, pieces := clock, []map[string]any{}
			for rest := []rune(text); len(rest) > 0; clock++ {
				size := rapid.IntRange(1, min(len(rest), 8)).Draw(t, "size")
				switch piece := string(rest[:size]); rapid.IntRange(0, 9).Draw(t, "kind") {
				case 0:
				case 1:
					pieces = append(pieces, map[string]any{"word": piece})
				default:
					pieces = append(pieces, map[string]any{"word": piece, "start": clock, "end": clock + 0.5, "probability": 0.5})
				}
				rest = rest[size:]
			}
			segments, whole = append(segments, map[string]any{"start": start, "end": clock, "text": text, "words": pieces}), whole+text
		}
		data, _ := json.Marshal(map[string]any{"segments": segments})
		got := ""
		for _, l := range ft.All(t, NewReader(strings.NewReader(string(data)), "x", Options{})) {
			if l.DetailOf(0).Marks&lattice.Joined == 0 {
				got += " "
			}
			got += ft.Text(l)
			for _, link := range l.Links {
				if from, to := l.Times[link.From], l.Times[link.To]; math.IsNaN(from+to) || link.Word != 0 && to < from {
					t.Fatalf("%q runs from %v to %v", l.Words[link.Word], from, to)
				}
			}
		}
		ft.Equal(t, "text", got, whole)
	})
}

func TestLoopsGetLowConfidence(t *testing.T) {
	repeated := func(segment string, times int) (shown string, warnings int) {
		text := `{"segments": [{"text": " Hello."}` + strings.Repeat(","+segment, times) + "]}"
		shown = ft.Written(NewReader(strings.NewReader(text), "x", Options{Warn: func(string) { warnings++ }}))
		return shown, warnings
	}
	shown, warnings := repeated(`{"text": " Thanks for watching.", "no_speech_prob": 0.9}`, 2)
	ft.Equal(t, "through silence", shown, "[||] Hello."+strings.Repeat(" Thanks~0.02 for~0.02 watching.~0.02", 2))
	ft.Equal(t, "warnings", warnings, 1)
	shown, _ = repeated(`{"text": " Thanks for watching."}`, 6)
	ft.Equal(t, "with no sign of silence", shown, "[||] Hello. Thanks for watching."+strings.Repeat(" Thanks~0.02 for~0.02 watching.~0.02", 5))
	_, warnings = repeated(`{"text": " Never give in."}`, 3)
	ft.Equal(t, "warnings for a speaker who insists", warnings, 0)
}
