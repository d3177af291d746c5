package phonetic

// ClassCount is the number of broad classes.
const ClassCount = 16

// Classes gives each of the dictionary's phones its broad class, such as the nasals or the back vowels. Most errors
// of a recogniser stay within a class. Phones whose articulation is unknown are spread over all classes.
func (d *Dictionary) Classes() []byte {
	placed := articulate(d.PhoneNames())
	classes := make([]byte, len(placed))
	for phone, a := range placed {
		classes[phone] = byte(phone % ClassCount)
		if a != nil {
			classes[phone] = a.class()
		}
	}
	return classes
}

func (a *articulation) class() byte {
	const (
		frontVowel = iota
		openVowel
		backVowel
		lipStop
		tongueStop
		backStop
		hushing
		hissing
		weakFricative
		breath
		lipNasal
		nasal
		lateral
		rhotic
		lipGlide
		palatalGlide
	)
	if a.vowel {
		switch {
		case a.arpabet == "er axr":
			return rhotic
		case a.place < 0.5 && a.manner < 1.5:
			return frontVowel
		case a.place > 1.5 && a.manner < 2.1:
			return backVowel
		}
		return openVowel
	}
	fricatives := [8]byte{weakFricative, weakFricative, weakFricative, hissing, hushing, breath, breath, breath}
	return [...][8]byte{ // by manner and place
		{0: lipStop, 3: tongueStop, 6: backStop, 7: backStop}, fricatives, fricatives,
		{0: lipNasal, 3: nasal, 6: nasal}, {3: lateral, 4: rhotic}, {0: lipGlide, 5: palatalGlide},
	}[int(a.manner)][int(a.place)]
}
