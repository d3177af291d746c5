package engine

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/model/linking"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// Linker returns what looks over a recording's names, or nil if neither the model nor the list has anything for it.
func (c *Config) Linker() *linking.Linker {
	l := &linking.Linker{}
	if c.Names != nil {
		l.Listed = c.Names.known
	}
	if c.Model == nil || c.Model.Linking == nil && l.Listed == nil {
		return nil
	}
	if c.Model.Linking != nil {
		l.Model = *c.Model.Linking
	}
	if network := c.Model.network(); network != nil && c.EntityThreshold == nil {
		l.IsCommon = network.IsCommon
	}
	if learned := c.confidenceModel(); learned != nil && learned.Transcribed != nil && c.EntityThreshold == nil && !c.Names.areExpected() {
		l.Doubtful = untunedThreshold
	}
	if c.Model.Letters != nil {
		l.Letters, l.Costs = c.Model.Letters, phonetic.NewCosts(c.Model.Letters, nil)
	}
	return l
}

// A Reconciler is the last stage, which gives each name one type, spelling and identity over a whole recording.
// It works on one goroutine.
type Reconciler struct {
	linker    *linking.Linker // or nil
	rejection Rejection
	earlier   []linking.Mention
}

// NewReconciler takes the configuration's own linker, which several may share.
func NewReconciler(c *Config, linker *linking.Linker) *Reconciler {
	return &Reconciler{linker: linker, rejection: c.Rejection}
}

// Limits on what is looked over at once.
const (
	// RecordingWords is more than is said in 24 hours. A longer recording is reconciled in parts.
	RecordingWords = 300_000
	// rememberedNames are those of the earlier parts, or of the earlier lines of a pipe.
	rememberedNames = 100
)

// Reconcile replaces the entities of a recording's utterances. If they continue those of the last call, the names met
// there count too.
func (r *Reconciler) Reconcile(utterances []*Utterance, continues bool) {
	if r.linker == nil {
		return
	}
	if !continues {
		r.earlier = nil
	}
	texts := []linking.Text{{Mentions: r.earlier}}
	for _, u := range utterances {
		texts = append(texts, u.linkingText())
	}
	r.linker.Reconcile(texts)
	for i, u := range utterances {
		r.apply(u, texts[i+1].Mentions)
	}
	r.remember(texts)
}

func (u *Utterance) linkingText() linking.Text {
	text := linking.Text{Words: make([]linking.Word, len(u.Words)), Heard: u.Recognised}
	for i, word := range u.Words {
		if word.Marks&(lattice.NonSpeech|lattice.Looped) == 0 && word.Text != Rejected {
			text.Words[i] = linking.Word{Text: word.Text, Confidence: word.Confidence}
		}
	}
	for _, e := range u.Entities {
		text.Mentions = append(text.Mentions, linking.Mention{Type: e.Type, Text: e.Text, First: e.First, Last: e.Last, Confidence: e.Confidence})
	}
	return text
}

func (r *Reconciler) apply(u *Utterance, mentions []linking.Mention) {
	tagged := u.Entities
	u.Entities = nil
	for _, m := range mentions {
		var e Entity
		if m.Added {
			e = newEntity(u.Words, m.Type, m.First, m.Last, m.Confidence)
			e.Text = m.Text
			e.Decision = r.rejection.decision(e, u.Words)
		} else {
			e, tagged = tagged[0], tagged[1:]
		}
		if !strings.Contains(e.Text, Rejected) {
			e.Type, e.Name, e.Wikidata = m.Type, m.Name, m.ID
		}
		if !m.Dropped {
			u.Entities = append(u.Entities, e)
		}
	}
	if r.linker.Capitals != nil && len(u.Entities) > 0 {
		u.Words = u.withCapitals(r.linker.Capitals)
	}
}

// withCapitals says how the words of names are to be shown: as their producer wrote them, if it uses capitals at all.
func (u *Utterance) withCapitals(capitals *linking.Capitals) []Word {
	words := slices.Clone(u.Words)
	for _, listed := range u.Names { // which have the list's capitals
		clear(words[listed.First : listed.Last+1])
	}
	isCaseless := isCaseless(words)
	copy(words, u.Words)
	for _, e := range u.Entities {
		name := strings.Fields(e.Name)
		for i := e.First; i <= e.Last; i++ {
			word := &words[i]
			at := slices.IndexFunc(name, func(part string) bool { return strings.EqualFold(part, word.Text) })
			switch {
			case !isCaseless || word.Text == Rejected || spoken.HasCapital(word.Text):
				word.Cased = word.Text
			case at >= 0:
				word.Cased = name[at]
			case spoken.IsNameType(e.Type):
				word.Cased = capitals.Of(word.Text, i == e.First)
			}
		}
	}
	return words
}

// remember keeps one mention of each of the latest names, in their order.
func (r *Reconciler) remember(texts []linking.Text) {
	r.earlier = nil
	seen := map[[2]string]bool{}
	for _, text := range slices.Backward(texts) {
		for _, m := range slices.Backward(text.Mentions) {
			if key := [2]string{m.Type, m.Text}; m.Name != "" && !seen[key] && len(r.earlier) < rememberedNames {
				seen[key], r.earlier = true, append(r.earlier, linking.Mention{Type: m.Type, Text: m.Text, Confidence: m.Confidence})
			}
		}
	}
	slices.Reverse(r.earlier)
}
