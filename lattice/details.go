package lattice

// A Phone is one unit of a link's alignment: a phone, or a state of one. A number that the input lacks is NaN.
type Phone struct {
	Label    string
	Duration float32 // in seconds
	Acoustic float32
}

// PhonesOf returns the alignment of a link, or nil.
func (l *Lattice) PhonesOf(link int32) []Phone {
	if l.Phones == nil {
		return nil
	}
	return l.Phones[link]
}

// A Detail is what some formats say of a link besides its word and scores. The zero value says nothing.
type Detail struct {
	// Variant is the number of the word's pronunciation in the recogniser's dictionary, from 1.
	Variant int32
	// Pronunciation is the part of Link.Acoustic that is the score of that pronunciation.
	Pronunciation float32
	Marks         Marks
	// Listed says that a search of frames took the word from a list of names.
	Listed bool
}

// Marks say how a word of a transcript is to be taken.
type Marks uint8

// The marks.
const (
	Joined              Marks = 1 << iota // no space comes before it
	TimeEstimated                         // from its neighbours or its cue
	ConfidenceEstimated                   // its producer gave it none
	NonSpeech                             // a sound or a remark in brackets
	Looped                                // its recogniser was repeating itself
)

// DetailOf returns the details of a link.
func (l *Lattice) DetailOf(link int32) Detail {
	if l.Details == nil {
		return Detail{}
	}
	return l.Details[link]
}

// SetPhones gives an alignment to a link, counted in the order of AddLink. The lattice will share its memory.
func (b *Builder) SetPhones(link int, phones []Phone) {
	if len(phones) > 0 {
		b.phones = put(b.phones, link, phones)
	}
}

// SetDetail gives details to a link, counted in the order of AddLink.
func (b *Builder) SetDetail(link int, detail Detail) {
	if detail != (Detail{}) {
		b.details = put(b.details, link, detail)
	}
}

func put[T any](values []T, link int, value T) []T {
	values = append(values, make([]T, max(0, link+1-len(values)))...)
	values[link] = value
	return values
}

// gather returns the value of each link's origin, or nil if there are no values. An origin past them has none.
func gather[T any](values []T, origins []int32) []T {
	if len(values) == 0 {
		return nil
	}
	gathered := make([]T, len(origins))
	for i, origin := range origins {
		if int(origin) < len(values) {
			gathered[i] = values[origin]
		}
	}
	return gathered
}

// gatherDetails gives each link the phones, details and transition ids of its origin in source.
func (l *Lattice) gatherDetails(source *Lattice, origins []int32) {
	l.Phones, l.Details = gather(source.Phones, origins), gather(source.Details, origins)
	l.Transitions = gather(source.Transitions, origins)
}

// copyDetails gives l the phones, details and transition ids of the links that are kept.
func (b *Builder) copyDetails(l *Lattice) {
	if len(b.phones) == 0 && len(b.details) == 0 && len(b.transitions) == 0 {
		return
	}
	origins := make([]int32, len(b.order.edges))
	for i, e := range b.order.edges {
		origins[i] = e.link
	}
	l.gatherDetails(&Lattice{Phones: b.phones, Details: b.details, Transitions: b.transitions}, origins)
}

func (l *Lattice) hasDetails() bool {
	return l.Phones != nil || l.Details != nil || l.Transitions != nil
}

// appendDetails appends bytes that are equal for links with equal phones, details and transition ids.
func (l *Lattice) appendDetails(key []byte, link int32) []byte {
	for _, phone := range l.PhonesOf(link) {
		key = appendNumbers(append(append(key, 1), phone.Label...), float64(phone.Duration), float64(phone.Acoustic))
	}
	detail := l.DetailOf(link)
	key = appendNumbers(append(key, 0), float64(detail.Variant), float64(detail.Pronunciation), float64(detail.Marks))
	return appendTransitions(key, l.TransitionsOf(link))
}
