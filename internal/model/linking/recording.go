package linking

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A recording has the names of some texts, by the ways in which they are written.
type recording struct {
	*Linker
	texts      []Text
	forms      []*form // in the order of their first mentions
	mentions   []*occurrence
	identities []*identity
	aligner    phonetic.Aligner
	sounds     map[string]phonetic.Phones
}

// A form is the mentions of one type that have one key.
type form struct {
	kind, key string
	words     []string // their keys, without titles
	spelling  string   // the best, with capitals
	isWritten bool     // the producer gave it those
	weight    float64  // the sum of the mentions' confidences
	clearest  float64
	isHeard   bool
	identity  *identity
}

// An occurrence is a mention in its place.
type occurrence struct {
	*Mention
	form     *form
	title    string // the word before the name, if it is one
	identity *identity
}

// An identity is a person, a place or an organisation.
type identity struct {
	forms   []*form
	subject *subject
	isSure  bool   // of the subject, so that its id may be given
	title   string // that tells it from another with the same name
	same    *identity
}

func (i *identity) root() *identity {
	for i.same != nil {
		i = i.same
	}
	return i
}

// absorb makes another identity part of this one.
func (i *identity) absorb(other *identity) {
	if i, other = i.root(), other.root(); i != other {
		i.forms, other.same = append(i.forms, other.forms...), i
		if i.subject == nil || other.isSure && other.subject.name == i.subject.name && (i.subject.id == "" || !i.isSure) {
			i.subject, i.isSure = other.subject, other.isSure
		}
	}
}

func (r *recording) newIdentity(f *form) *identity {
	f.identity = &identity{forms: []*form{f}}
	r.identities = append(r.identities, f.identity)
	return f.identity
}

func newRecording(l *Linker, texts []Text) *recording {
	r := &recording{Linker: l, texts: texts, sounds: map[string]phonetic.Phones{}}
	byKey := map[[2]string]*form{}
	for _, text := range texts {
		isShouted := len(text.Words) > 0 && !slices.ContainsFunc(text.Words, func(w Word) bool { return strings.ContainsFunc(w.Text, unicode.IsLower) })
		for i := range text.Mentions {
			m := &occurrence{Mention: &text.Mentions[i]}
			bare := m.bareName(text.Words)
			key := keyOf(bare)
			if key == "" || !spoken.IsNameType(m.Type) {
				continue
			}
			m.form = byKey[[2]string{m.Type, key}]
			if m.form == nil {
				m.form = &form{kind: m.Type, key: key}
				byKey[[2]string{m.Type, key}], r.forms = m.form, append(r.forms, m.form)
			}
			f, isWritten := m.form, !isShouted && strings.ContainsFunc(bare, unicode.IsUpper)
			if f.spelling == "" || isWritten && (!f.isWritten || m.Confidence > f.clearest) {
				f.spelling, f.isWritten, f.words = l.Capitals.spell(bare, isShouted), isWritten, wordsOf(bare)
			}
			f.weight, f.clearest, f.isHeard = f.weight+m.Confidence, max(f.clearest, m.Confidence), f.isHeard || text.Heard
			r.mentions = append(r.mentions, m)
		}
	}
	return r
}

// bareName returns a mention without its article, titles and possessive, and notes its title.
func (m *occurrence) bareName(words []Word) string {
	if 0 < m.First && m.First <= len(words) {
		m.title = keyOf(words[m.First-1].Text)
	}
	name := withoutPossessive(m.Text)
	for {
		first, rest, _ := strings.Cut(name, " ")
		key := keyOf(first)
		isPrefix := isPerson(m.Type) && titles[key] || first == "the" || first == "THE"
		if keyOf(rest) == "" || !isPrefix {
			return name
		}
		name, m.title = rest, key
	}
}

// weight sums the confidences of an identity's forms.
func (i *identity) weight() (sum float64) {
	for _, f := range i.forms {
		sum += f.weight
	}
	return sum
}

// chief returns the form that best names an identity: a person's full name, or the longest of the others, and of those
// the one that is said most.
func (i *identity) chief() *form {
	rank := func(f *form) float64 {
		const fullName = 1e6
		return fullName*float64(min(len(f.words), 2)) + f.weight + 0.01*float64(len(f.words))
	}
	best := i.forms[0]
	for _, f := range i.forms {
		if rank(f) > rank(best) {
			best = f
		}
	}
	return best
}

// name gives each mention the name and the id of its identity.
func (r *recording) name() {
	names, brought := map[*identity]string{}, map[*identity]string{}
	for _, m := range r.mentions {
		if m.identity == nil {
			m.identity = m.form.identity
		}
		m.identity = m.identity.root()
		if m.ID != "" && r.Listed == nil {
			brought[m.identity] = m.ID
		}
	}
	for _, m := range r.mentions {
		i := m.identity
		if names[i] == "" {
			names[i] = strings.TrimSpace(i.title + " " + i.chief().spelling)
		}
		m.Name, m.ID = names[i], brought[i]
		if i.subject != nil {
			m.Name = i.subject.name
		}
		if i.isSure && i.subject.id != "" {
			m.ID = i.subject.id
		}
	}
}

// dropDoubtful drops the doubtful names that a long recording hardly repeats. Most are misheard.
func (r *recording) dropDoubtful() {
	const longRecording, often = 1000, 3 // words; mentions
	words := 0
	for _, text := range r.texts {
		words += len(text.Words)
	}
	support := map[*identity]int{}
	for _, m := range r.mentions {
		support[m.identity]++
		if m.Confidence >= clearFrom {
			support[m.identity] += often
		}
	}
	for _, m := range r.mentions {
		m.Dropped = words >= longRecording && m.form.isHeard && m.Confidence < r.Doubtful && support[m.identity] < often && m.identity.subject == nil
	}
}
