package recovery

import (
	"fmt"
	"slices"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/lm"
)

// An Example is what was heard in an utterance, and the words that were said.
type Example struct {
	Heard
	Said []string
	// Unlisted takes the names that were said off the list, to teach what a list about something else looks like.
	Unlisted bool
}

// A Trainer learns a [Model].
type Trainer struct {
	Dictionary *phonetic.Dictionary
	List       *names.List // of names that are said in the labelled
	Entities   *lm.EntityModel
	WordLM     *lm.Model // may be nil
}

// Learn counts the confusions of phones in the wrong words of the examples, and then fits the decisions to the
// names that it finds in them. A decision that has too few examples keeps its default.
func (t Trainer) Learn(labelled []Example, warn func(string)) *Model {
	model := defaultModel()
	g := language{dictionary: t.Dictionary}
	var pairs []phonetic.Pair
	truths := make([]alignedReference, len(labelled))
	for i, example := range labelled {
		truths[i] = g.compare(example)
		if !example.Unlisted {
			pairs = append(pairs, truths[i].wrong...)
		}
	}
	model.confusions = phonetic.LearnConfusions(t.Dictionary, pairs)
	matcher := NewMatcher(t.List, t.Dictionary, model)
	model.types = matcher.types
	f := matcher.NewFinder(t.Entities, t.WordLM.Grammar())
	var examples [situations]examples
	for i, example := range labelled {
		f.addExamples(&examples, example, truths[i])
	}
	const enough = 50
	most := 0
	for situation := range examples {
		most = max(most, examples[situation].fewer())
		if examples[situation].fewer() >= enough {
			decision := examples[situation].fit()
			decision[featureCount] += matcher.crowding
			// Without a word LM to learn from, one that is given later goes unused.
			model.decisions[situation], model.decisions[situation|withWordLM] = decision, decision
		}
	}
	if most < enough {
		warn(fmt.Sprintf("%d misheard names could be matched by sound, and %d are needed to learn when to trust a match; the defaults stay", most, enough))
	}
	return model
}

func (f *Finder) addExamples(examples *[situations]examples, example Example, said alignedReference) {
	var hidden []string
	if example.Unlisted {
		hidden = said.keys
	}
	candidates := f.candidates(example.Heard, hidden)
	for i, c := range candidates {
		if !isOpen(candidates, i) {
			continue
		}
		x, right, situation := f.features(candidates, i), said.holds(c), f.situation()
		examples[situation].add(x, right)
		if situation&withWordLM != 0 {
			x = slices.Clone(x)
			x[oldLMFeature], x[newLMFeature], x[outsideFeature] = 0, 0, 0
			examples[situation&^withWordLM].add(x, right)
		}
	}
}

// An alignedReference is the true words of an example, aligned with the heard ones.
type alignedReference struct {
	keys   []string
	places []int  // for each heard word, the said word that it is aligned with, or the next
	right  []bool // for each heard word
	wrong  []phonetic.Pair
}

func (g *language) compare(example Example) (t alignedReference) {
	var heard []string
	for _, word := range example.Said {
		t.keys = append(t.keys, g.know(word).key)
	}
	for _, word := range example.Words {
		heard = append(heard, g.know(word.Text).key)
	}
	var pair phonetic.Pair
	said := 0
	for _, edit := range append(align.Words(t.keys, heard), align.Correct) {
		if edit == align.Correct {
			// A word that is wholly lost or added tells nothing of phones, and nor does a passage.
			const longest = 40
			if pair.Said != "" && pair.Heard != "" && max(len(pair.Said), len(pair.Heard)) <= longest {
				t.wrong = append(t.wrong, pair)
			}
			pair = phonetic.Pair{}
		}
		if edit == align.Substitution || edit == align.Deletion {
			pair.Said += g.know(example.Said[said]).likeliest()
		}
		if edit == align.Substitution || edit == align.Insertion {
			pair.Heard += g.know(example.Words[len(t.places)].Text).likeliest()
		}
		if edit != align.Deletion {
			t.places, t.right = append(t.places, said), append(t.right, edit == align.Correct)
		}
		if edit != align.Insertion {
			said++
		}
	}
	return t
}

// holds reports whether a candidate's name was said within the wrong words that it replaces, or those beside them.
func (t alignedReference) holds(c candidate) bool {
	first, last, mends := c.first, c.last, false
	for i := first; i <= last; i++ {
		mends = mends || !t.right[i]
	}
	const reach = 2
	for first > 0 && !t.right[first-1] && first > c.first-reach {
		first--
	}
	for !t.right[last+1] && last < c.last+reach {
		last++
	}
	from := 0
	if first > 0 {
		from = t.places[first-1] + int(flag(t.right[first-1]))
	}
	return mends && c.name.isWithin(t.keys[from:max(from, t.places[last+1])])
}
