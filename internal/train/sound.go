package train

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/internal/phonetic"
)

// LearnSounds gives the model what it needs to recover names by sound: the recogniser's confusions of phones, and
// when to trust a match. It lists the set's own names, and learns from what is still wrong once the search has had
// that list, and from what would be without it. It comes last, since it depends on everything else in the model.
func (t *Tuner) LearnSounds(set Set, dictionary *phonetic.Dictionary, warn func(string)) error {
	list := set.Names(dictionary)
	favoured, err := engine.NewNames(list, t.Model, t.LM)
	if err != nil {
		return err
	}
	transcripts, err := t.BestPaths(set)
	if err != nil {
		return err
	}
	set = slices.Concat(set, transcripts)
	var examples []recovery.Example
	for _, given := range []*engine.Names{favoured, nil} {
		found, err := set.Decode(engine.Config{Model: t.Model, LM: t.LM, Names: given, KeepSearch: true}, t.Jobs)
		if err != nil {
			return err
		}
		for i, u := range found {
			examples = append(examples, recovery.Example{Heard: u.Heard(), Said: set[i].Reference.Words, Unlisted: given == nil})
		}
	}
	trainer := recovery.Trainer{Dictionary: dictionary, List: list, Entities: t.Model.Entities, WordLM: t.LM}
	t.Model.Sounds = trainer.Learn(examples, warn)
	return nil
}

// BestPaths returns the transcripts that the recogniser would have given for the set's lattices, with posteriors
// as their confidences. No list helps to choose a transcript's words, so it has many errors that a search would not.
func (t *Tuner) BestPaths(set Set) (Set, error) {
	set = slices.DeleteFunc(slices.Clone(set), func(e Example) bool { return e.Lattice.Transcript })
	found, err := set.Decode(engine.Config{LM: t.LM, KeepSearch: true}, t.Jobs)
	if err != nil {
		return nil, err
	}
	for i, u := range found {
		path := u.Search.Lattice.Only(u.Search.Path)
		path.Transcript, path.HasPosteriors = true, true
		for at := range path.Links {
			path.Links[at].Posterior = 1
		}
		for _, word := range u.Words {
			at, _ := slices.BinarySearch(u.Search.Path, word.Link)
			path.Links[at].Posterior = float32(word.Confidence)
		}
		set[i].Lattice = path
	}
	return set, nil
}

// Names lists the set's entities of the types that are names. Those are the types in which a word that the dictionary
// lacks is not rare, as it is in dates and amounts. If there are none, it lists all.
func (s Set) Names(dictionary *phonetic.Dictionary) *names.List {
	var entries []names.Entry
	seen, all, unlisted := map[names.Entry]bool{}, map[string]int{}, map[string]int{}
	for _, example := range s {
		for _, entity := range example.Reference.Entities {
			words := example.Reference.Words[entity.Start:entity.End]
			entry := names.Entry{Text: strings.Join(words, " "), Type: entity.Type, Weight: 1}
			if seen[entry] {
				continue
			}
			seen[entry], entry.Line = true, len(entries)+1
			entries = append(entries, entry)
			all[entity.Type]++
			if slices.ContainsFunc(words, func(word string) bool { return !dictionary.Has(word) }) {
				unlisted[entity.Type]++
			}
		}
	}
	const oneIn = 10
	listed := slices.DeleteFunc(slices.Clone(entries), func(entry names.Entry) bool { return oneIn*unlisted[entry.Type] < all[entry.Type] })
	if len(listed) == 0 {
		listed = entries
	}
	return &names.List{Source: "the reference", Entries: listed}
}
