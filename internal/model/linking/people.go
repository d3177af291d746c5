package linking

import (
	"cmp"
	"slices"
)

// identifyPeople joins the full names that agree, and gives each lone name to the person who was last named in full.
func (r *recording) identifyPeople() {
	bySurname, byFirstName := map[string][]*identity{}, map[string][]*identity{}
	for _, f := range r.forms {
		if !isPerson(f.kind) || len(f.words) < 2 {
			continue
		}
		surname, person := surnameOf(f.words), r.newIdentity(f)
		person.subject, person.isSure = r.resolve(f)
		namesakes := bySurname[surname]
		if at := slices.IndexFunc(namesakes, person.mayBe); at >= 0 {
			namesakes[at].absorb(person)
		} else if len(namesakes) < mostRivals {
			bySurname[surname] = append(namesakes, person)
		}
		if first := f.words[0]; len(byFirstName[first]) < mostRivals {
			byFirstName[first] = append(byFirstName[first], person)
		}
	}
	r.placeLoneNames(bySurname, byFirstName)
	r.partSpouses()
}

// mostRivals bounds the names that one is compared with, so that time stays linear.
const mostRivals = 50

// mayBe reports whether two people with one surname may be the same.
func (i *identity) mayBe(other *identity) bool {
	if i.subject != nil && other.subject != nil && i.isSure && other.isSure {
		return i.subject.name == other.subject.name
	}
	a, b := i.forms[0].words, other.forms[0].words
	lastA, lastB := a[len(a)-1], b[len(b)-1]
	if generations[lastA] && generations[lastB] && lastA[0] != lastB[0] {
		return false
	}
	middlesDiffer := len(a) > 2 && len(b) > 2 && a[1][0] != b[1][0] && !generations[lastA] && !generations[lastB]
	return !middlesDiffer && (areOneFirstName(a[0], b[0]) || slices.Contains(a[1:len(a)-1], b[0]) || slices.Contains(b[1:len(b)-1], a[0]))
}

func (r *recording) placeLoneNames(bySurname, byFirstName map[string][]*identity) {
	lastNamed := map[*identity]int{}
	for place, m := range r.mentions {
		f := m.form
		if !isPerson(f.kind) {
			continue
		}
		if len(f.words) > 1 {
			lastNamed[f.identity.root()] = place + 1
			continue
		}
		people := bySurname[f.key]
		if people == nil && !titles[m.title] {
			people = byFirstName[f.key]
		}
		if people != nil {
			m.identity = slices.MaxFunc(people, func(a, b *identity) int { return lastNamed[a.root()] - lastNamed[b.root()] })
			continue
		}
		if f.identity == nil {
			person := r.newIdentity(f)
			person.subject, person.isSure = r.resolve(f)
		}
		m.identity = f.identity
	}
}

// partSpouses keeps "Mrs. Dole" from "Mr. Dole". The title that is used less gets an identity of its own.
func (r *recording) partSpouses() {
	men, women := map[*identity]int{}, map[*identity]int{}
	for _, m := range r.mentions {
		if m.identity != nil && menTitles[m.title] != "" {
			men[m.identity.root()]++
		} else if m.identity != nil && womenTitles[m.title] != "" {
			women[m.identity.root()]++
		}
	}
	spouses := map[*identity]*identity{}
	for _, m := range r.mentions {
		if m.identity == nil {
			continue
		}
		person := m.identity.root()
		isFewer := womenTitles[m.title] != "" && men[person] >= women[person] || menTitles[m.title] != "" && women[person] > men[person]
		if isFewer && spouses[person] == nil {
			spouses[person] = &identity{forms: []*form{m.form}, title: cmp.Or(womenTitles[m.title], menTitles[m.title])}
		}
		if isFewer {
			m.identity = spouses[person]
		}
	}
}
