package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/ctc"
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/format/frames"
	"github.com/lattent/lattent/internal/format/tokens"
	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/internal/results/score"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// A ctcScore is one system's on one split. A name is heard if its words are side by side in the transcript, whatever
// their label. Only people, places and organisations count.
type ctcScore struct {
	words, heard metrics.Bootstrap
	trials       metrics.Trials
	seconds      float64
}

type foundUtterance struct {
	ID    string
	Words []struct {
		Word       string
		Confidence *float64
	}
	Entities []metrics.Mention
}

var (
	bareWord   = regexp.MustCompile(`[\pL\pN]+('[\pL\pN]+)*`)
	notOfNames = regexp.MustCompile(`^the |'s\b`)
)

func bareWords(text string) []string { return bareWord.FindAllString(spoken.Fold(text), -1) }

func bareName(text string) string {
	return notOfNames.ReplaceAllString(strings.Join(bareWords(text), " "), "")
}

func nameSlots(mentions []metrics.Mention) (slots []metrics.Slot) {
	for _, m := range mentions {
		if slices.Contains([]string{"PER", "LOC", "ORG"}, m.Type) {
			slots = append(slots, metrics.Slot{Mention: metrics.Mention{Type: m.Type, Text: bareName(m.Text)}})
		}
	}
	return slots
}

// rightWords tells, for each word of a hypothesis, whether it is the reference's.
func rightWords(edits []align.Edit) (right []bool) {
	for _, edit := range edits {
		if edit != align.Deletion {
			right = append(right, edit == align.Correct)
		}
	}
	return right
}

func scoreCTC(referencePath, foundPath string, seconds float64) (*ctcScore, error) {
	references, err := score.ReadReference(input.Opener{}, referencePath)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(foundPath)
	found := map[string]foundUtterance{}
	for line := range strings.Lines(string(text)) {
		var u foundUtterance
		if err := json.Unmarshal([]byte(line), &u); err != nil {
			return nil, err
		}
		found[u.ID] = u
	}
	s := &ctcScore{seconds: seconds}
	var counts, heard []metrics.Counts
	for _, reference := range references {
		var words []string
		var confidences []float64
		for _, w := range found[reference.ID].Words {
			for _, part := range bareWords(w.Word) {
				words = append(words, part)
				if w.Confidence != nil {
					confidences = append(confidences, *w.Confidence)
				}
			}
		}
		var mentions []metrics.Mention
		for _, slot := range metrics.SlotsOf(reference.Words, reference.Entities) {
			mentions = append(mentions, slot.Mention)
		}
		edits, wanted := align.Words(reference.Words, words), nameSlots(mentions)
		counts = append(counts, metrics.Count(edits, wanted, nameSlots(found[reference.ID].Entities)))
		transcript := " " + bareName(strings.Join(words, " ")) + " "
		present := slices.DeleteFunc(slices.Clone(wanted), func(name metrics.Slot) bool { return !strings.Contains(transcript, " "+name.Text+" ") })
		heard = append(heard, metrics.Count(nil, wanted, present))
		if len(confidences) == len(words) {
			s.trials = append(s.trials, metrics.NewTrials(confidences, rightWords(edits))...)
		}
	}
	s.words, s.heard = metrics.Resample(counts, 1), metrics.Resample(heard, 1)
	return s, err
}

// row holds the words against one system's, and the entities against another's.
func (s *ctcScore) row(name string, first, tagger *ctcScore) []any {
	minus := func(own, other metrics.Bootstrap, isSame bool, figure metrics.Figure) string {
		if isSame {
			return ""
		}
		d := own.Minus(other, figure)
		return fmt.Sprintf("%+.1f (%+.1f to %+.1f)", d.Value, d.Low, d.High)
	}
	row := []any{name, s.words.Total.WER(), minus(s.words, first.words, s == first, metrics.Counts.WER), "", "", "", "", ""}
	if entities := s.words.Total.Entities; entities.Reference > 0 {
		row[3], row[4] = s.heard.Total.Recall(), minus(s.heard, first.heard, s == first, metrics.Counts.Recall)
		if entities.Hypothesis > 0 {
			row[5], row[6] = s.words.Total.F1(), minus(s.words, tagger.words, s == tagger, metrics.Counts.F1)
		}
	}
	if len(s.trials) > 0 {
		row[7] = s.trials.Quality().NCE
	}
	return row
}

// fitConfidence prints the weights of confidence.Frames. They are to serve with and without a list or the user's LM.
func (r *ctcRun) fitConfidence() error {
	model, err := lm.Open(r.lmPath)
	if err != nil {
		return err
	}
	defer model.Close()
	list, err := names.Read(filepath.Join(r.data, "dev.names.tsv"), nil)
	if err != nil {
		return err
	}
	var examples logistic.Examples
	words := ctc.NewLM(model)
	for _, each := range []struct {
		split  string
		search *engine.FrameSearch
	}{{"dev", &engine.FrameSearch{LM: words}}, {"dev", &engine.FrameSearch{LM: words, Names: list}}, {"dev", &engine.FrameSearch{}}, {"clean", &engine.FrameSearch{LM: words}}} {
		if err := r.addExamples(&examples, each.split, each.search); err != nil {
			return err
		}
	}
	weights, err := examples.Fit(1)
	fmt.Println(strings.ReplaceAll(fmt.Sprintf("%.3f", weights), " ", ", "))
	return err
}

func (r *ctcRun) addExamples(examples *logistic.Examples, split string, search *engine.FrameSearch) error {
	references, err := score.ReadReference(input.Opener{}, filepath.Join(r.data, split+".conll"))
	if err != nil {
		return err
	}
	vocabulary, err := tokens.Read(input.Opener{}, filepath.Join(r.data, "vocab.json"), tokens.Choices{})
	if err != nil {
		return err
	}
	options := format.Options{Frames: &format.FrameOptions{Options: frames.Options{Vocabulary: vocabulary}, Search: search.Search}}
	decoder := engine.New(engine.Config{})
	for l, err := range format.Walk([]string{filepath.Join(r.data, split+".tar.zst")}, options) {
		if err != nil {
			return err
		}
		at := slices.IndexFunc(references, func(u metrics.Utterance) bool { return u.ID == l.ID })
		h, err := decoder.Decode(l)
		if err != nil {
			return err
		} else if at < 0 {
			return fmt.Errorf("%s has no reference", l.Source)
		}
		var words []string
		for _, word := range h.Words {
			words = append(words, strings.Join(bareWords(word.Text), " "))
		}
		features := h.FrameFeatures()
		for i, right := range rightWords(align.Words(references[at].Words, words)) {
			examples.Add(features[i], right)
		}
	}
	return nil
}
