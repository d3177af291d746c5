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

// SetPhones gives an alignment to a link, counted in the order of AddLink. The lattice will share its memory.
func (b *Builder) SetPhones(link int, phones []Phone) {
	if len(phones) == 0 {
		return
	}
	b.phones = append(b.phones, make([][]Phone, max(0, link+1-len(b.phones)))...)
	b.phones[link] = phones
}

// sortedPhones returns the alignments of the links that are kept, or nil if none has one.
func (b *Builder) sortedPhones() [][]Phone {
	if len(b.phones) == 0 {
		return nil
	}
	phones := make([][]Phone, len(b.order.edges))
	for i, e := range b.order.edges {
		if int(e.link) < len(b.phones) {
			phones[i] = b.phones[e.link]
		}
	}
	return phones
}

// appendPhones appends bytes that are equal for equal alignments.
func appendPhones(key []byte, phones []Phone) []byte {
	for _, phone := range phones {
		key = appendNumbers(append(append(key, 1), phone.Label...), float64(phone.Duration), float64(phone.Acoustic))
	}
	return append(key, 0)
}
