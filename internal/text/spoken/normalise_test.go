package spoken

import (
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

func vocabulary(words string) func(string) bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return func(word string) bool { return set[word] }
}

func said(written string, known func(string) bool) string {
	var words []string
	for _, token := range Normalise(strings.Fields(written), known) {
		words = append(words, token.Text)
	}
	return strings.Join(words, " ")
}

var english = [][2]string{
	{`"Hello," she said — (twice)...`, "hello she said twice"},
	{"0 13 40 105 12,500 1,000,001", "zero thirteen forty one hundred five twelve thousand five hundred one million one"},
	{"3.14 .5 -0.25", "three point one four point five minus zero point two five"},
	{"007 800-555-0199", "zero zero seven eight zero zero five five five zero one nine nine"},
	{"1995, 2004 2012 1902 1900", "nineteen ninety five two thousand four twenty twelve nineteen oh two nineteen hundred"},
	{"1,995", "one thousand nine hundred ninety five"},
	{"1990s '80s 70’s mid-1960s 100s", "nineteen nineties eighties seventies mid nineteen sixties hundreds"},
	{"1st 22nd 12th 30th 21st-century", "first twenty second twelfth thirtieth twenty first century"},
	{"4.6% 5 %", "four point six percent five percent"},
	{"$5.2 million, or", "five point two million dollars or"},
	{"$1 billion and $1", "one billion dollars and one dollar"},
	{"$ 570 million", "five hundred seventy million dollars"},
	{"$5. Million", "five dollars million"},
	{"£3bn €20 US$7m 9¢", "three billion pounds twenty euros seven million dollars nine cents"},
	{"$1995", "one thousand nine hundred ninety five dollars"},
	{"3:30 9:05 4:00 19:00", "three thirty nine oh five four o'clock nineteen hundred"},
	{"11:00 a.m. or 5pm", "eleven a. m. or five p. m."},
	{"10-15 5%–7% $2-3 billion", "ten to fifteen five to seven percent two to three billion dollars"},
	{"1914-18", "nineteen fourteen to eighteen"},
	{"January 9, 2005 or 2021-03-15", "january ninth two thousand five or march fifteenth twenty twenty one"},
	{"it may 3", "it may three"},
	{"1/2 3/4 24/7 9/11", "one half three quarters twenty four seven nine eleven"},
	{"the Q3 5G COVID-19 CO2 F-16 #1", "the q. three five g. covid nineteen c. o. two f. sixteen number one"},
	{"the U.S., US U.S U.S.-led and us", "the u. s. u. s. u. s. u. s. led and us"},
	{"TELL US ABOUT IT", "tell us about it"},
	{"the FBI NATO IMF IAEA HSBC EBITDA", "the fbi nato i. m. f. i. a. e. a. h. s. b. c. ebitda"},
	{"AT&T and R&D & PG&E's", "a. t. and t. and r. and d. and p. g. and e.'s"},
	{"Mr. George W. Bush Jr., Acme Inc.", "mr george w. bush jr acme incorporated"},
	{"Islam’s Culp's the U.N.'s IMF's", "islam's culp's the u. n.'s i. m. f.'s"},
	{"e-mail oil-rich and/or 20-year-old gent-", "e-mail oil rich and or twenty year old gent"},
	{"São Zürich-based Erdoğan", "sao zurich based erdoğan"},
	{"example.com <unk>", "example dot com <unk>"},
}

func TestEnglish(t *testing.T) {
	words := "us it n. "
	for _, c := range english {
		words += c[1] + " "
	}
	known := vocabulary(strings.NewReplacer("covid", "", "ebitda", "", "erdoğan", "", "culp's", "", "<unk>", "").Replace(words))
	for _, c := range english {
		if got := said(c[0], known); got != c[1] {
			t.Errorf("%s\ngot  %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestEnglishForTheRecognisersVocabulary(t *testing.T) {
	words, err := os.ReadFile(testenv.Shared(t, "data/recogniser/vocabulary.txt"))
	if err != nil {
		t.Fatal(err)
	}
	known := vocabulary(string(words))
	for _, c := range english {
		if got := said(c[0], known); got != c[1] {
			t.Errorf("%s\ngot  %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestOtherLanguagesAreLeftAlone(t *testing.T) {
	for _, c := range []struct{ vocabulary, written, want string }{
		{"le 14 juillet , à paris . six a b c", "Le 14 juillet 1789, à Paris.", "le 14 juillet 1789 , à paris ."},
		{"la s n c f", "la SNCF A320 éléphant 3,5", "la sncf a320 éléphant 3,5"},
		{"50 周年 、 かき", "50 周年 、 2020年 かぎ ５０", "50 周年 、 2020年 かぎ ５０"},
		{"john 's $ 5 .", "John's $ 5.", "john 's $ 5 ."},
	} {
		if got := said(c.written, vocabulary(c.vocabulary)); got != c.want {
			t.Errorf("%s\ngot  %s\nwant %s", c.written, got, c.want)
		}
	}
}

func TestSources(t *testing.T) {
	got := Normalise(strings.Fields("— $2 million, U.S."), vocabulary("two million dollars u. s."))
	if want := []Token{{"two", 1}, {"million", 2}, {"dollars", 2}, {"u.", 3}, {"s.", 3}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCardinalsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Int64Range(0, 1e15-1).Draw(t, "value")
		var total, group int64
		for _, word := range cardinal(value) {
			switch {
			case word == "hundred":
				group *= 100
			case slices.Contains(scales, word):
				total, group = total+group*[]int64{1e3, 1e6, 1e9, 1e12}[slices.Index(scales, word)], 0
			case slices.Contains(tens, word):
				group += 20 + 10*int64(slices.Index(tens, word))
			default:
				group += int64(slices.Index(small, word))
			}
		}
		if total+group != value {
			t.Fatalf("%v", cardinal(value))
		}
	})
}

func TestAnyTextGivesOrderedTokens(t *testing.T) {
	pieces := strings.Fields(`0 1 9 00 12 1995 , . - – / : $ ¢ % & ' ’s 's ʼS st s pm m A US é İ Mr million May " ５ < > ` + "\xff")
	word := rapid.Map(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 7), func(p []string) string { return strings.Join(p, "") })
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(word, 0, 30).Draw(t, "words")
		knowsLetters := rapid.Bool().Draw(t, "knowsLetters")
		tokens := Normalise(words, func(word string) bool {
			return knowsLetters && word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz") == ""
		})
		spoken := make([]bool, len(words))
		for i, token := range tokens {
			spoken[token.Source] = true
			if token.Text == "" || i > 0 && token.Source < tokens[i-1].Source {
				t.Fatalf("%v", tokens)
			}
		}
		for i, word := range words {
			if before, core, after := Trim(word); before+core+after != word {
				t.Fatalf("%q is trimmed to %q, %q and %q", word, before, core, after)
			}
			if !spoken[i] && strings.ContainsAny(word, "0129AUSé５") {
				t.Fatalf("%q is lost: %v", word, tokens)
			}
		}
	})
}

func TestTrim(t *testing.T) {
	for _, want := range []string{
		"|Paris|,", "(“|Paris|”).", "|U.S.|,", "|U.S.|", "|non-U.S.|", "|Inc.|)", "|W.|", "|I|.", "|London|.", "|4.5%|.",
		"(|-$3|)", "--|3|", "|.5|", "...|5|", "«|été|»", "「|東京|」。", "|AT&T|;", "|workers|'", "|example.com|.", "?!||", "||",
	} {
		before, core, after := Trim(strings.ReplaceAll(want, "|", ""))
		if got := before + "|" + core + "|" + after; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
