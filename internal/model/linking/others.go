package linking

import "strings"

// identifyOthers joins the names of places and organisations that are known to be one, or that differ only by a word
// such as "Corporation", and gives each abbreviation to the name that it spells.
func (r *recording) identifyOthers() {
	met := map[[2]string]*identity{} // by type, and by plain key, initials or subject
	meet := func(i *identity, kind, key string) {
		if earlier := met[[2]string{kind, key}]; earlier != nil {
			earlier.absorb(i)
		} else {
			met[[2]string{kind, key}] = i
		}
	}
	for _, f := range r.forms {
		if isPerson(f.kind) {
			continue
		}
		i := r.newIdentity(f)
		if isGroup(f.kind) {
			continue
		}
		i.subject, i.isSure = r.resolve(f)
		if i.subject != nil {
			meet(i, f.kind, "\x00"+i.subject.name)
		}
		meet(i, f.kind, plainKey(f.words))
	}
	for _, f := range r.forms {
		const shortest = 3 // letters; two fit too many names
		for _, initials := range initialsOf(f.words) {
			short := met[[2]string{f.kind, initials}]
			if short == nil || len(initials) < shortest || len(f.words[0]) == 1 {
				continue
			}
			if spelling := short.forms[0].spelling; !short.forms[0].isWritten || spelling == strings.ToUpper(spelling) {
				short.root().subject, short.root().isSure = nil, false // the recording itself says what it stands for
				f.identity.absorb(short)
			}
		}
	}
	r.joinOneSubject()
}

// joinOneSubject joins the identities of one type that have turned out to have the same subject.
func (r *recording) joinOneSubject() {
	met := map[[2]string]*identity{}
	for _, i := range r.identities {
		if i = i.root(); i.subject == nil {
			continue
		}
		key := [2]string{i.forms[0].kind, i.subject.name}
		if met[key] == nil {
			met[key] = i
		}
		met[key].absorb(i)
	}
}
