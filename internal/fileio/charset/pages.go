package charset

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
)

// A codePage is a legacy encoding, and what the words of its languages look like.
type codePage struct {
	name     string
	encoding encoding.Encoding
	// alphabets has the small letters beyond ASCII of each language. A word keeps to one.
	alphabets []string
	japanese  bool
	named     bool // by the user, so nothing below is known
	// In a script other than Latin, common letters are at least commonShare of all.
	isCommon    func(rune) bool
	commonShare float64
}

var (
	westernAlphabets = strings.Fields("àâæçéèêëîïôœùûüÿ äöüßé áéíóúüñºª áàâãçéêíóôõúüºª àèéìòù àçèéíïòóúü áéèëïóöü æøåäöéü " +
		"áðéíóúýþæö äöõüšž šžáéíóúý µ")
	centralAlphabets = strings.Fields("ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ äöüß")
	cyrillicAlphabet = []string{"абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєіїўђјљњћџ"}

	western = &codePage{name: "Windows-1252", encoding: charmap.Windows1252, alphabets: westernAlphabets}
)

var codePages = []*codePage{
	western,
	{name: "ISO 8859-15", encoding: charmap.ISO8859_15, alphabets: westernAlphabets},
	{name: "Mac OS Roman", encoding: charmap.Macintosh, alphabets: westernAlphabets},
	{name: "Windows-1250", encoding: charmap.Windows1250, alphabets: centralAlphabets},
	{name: "ISO 8859-2", encoding: charmap.ISO8859_2, alphabets: centralAlphabets},
	{name: "Windows-1254", encoding: charmap.Windows1254, alphabets: []string{"çğıiöşüâîû"}},
	{name: "Windows-1257", encoding: charmap.Windows1257, alphabets: []string{"āčēģīķļņōšūž", "ąčęėįšųūž"}},
	{name: "Windows-1251", encoding: charmap.Windows1251, alphabets: cyrillicAlphabet, isCommon: oneOf("оеаинтсрвлкі"), commonShare: 0.6},
	{name: "KOI8-R", encoding: charmap.KOI8R, alphabets: cyrillicAlphabet, isCommon: oneOf("оеаинтсрвлкі"), commonShare: 0.6},
	{
		name: "Windows-1253", encoding: charmap.Windows1253, alphabets: []string{"αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ"},
		isCommon: oneOf("αοετινσςηρυάέήίό"), commonShare: 0.65,
	},
	{
		name: "Shift JIS", encoding: japanese.ShiftJIS, japanese: true,
		isCommon: func(r rune) bool { return isKana(r) || unicode.Is(unicode.Han, r) }, commonShare: 0.5,
	},
	// Chinese and Korean pages decode as EUC-JP too, but without kana.
	{name: "EUC-JP", encoding: japanese.EUCJP, japanese: true, isCommon: isKana, commonShare: 0.15},
}

func oneOf(letters string) func(rune) bool {
	return func(r rune) bool { return strings.ContainsRune(letters, r) }
}

func (p *codePage) isLatin() bool { return p.isCommon == nil }

func (p *codePage) decode(text []byte) []byte {
	decoded, _ := p.encoding.NewDecoder().Bytes(text) // a decoder replaces what it cannot read, and never fails
	return decoded
}

// decodeLines leaves alone the lines that a named page cannot read, so that a parser refuses them, and the lines of
// a guessed Latin page that are UTF-8, as where two files were joined.
func (p *codePage) decodeLines(text []byte) (decoded []byte) {
	if !p.isLatin() {
		return p.decode(text)
	}
	for line := range bytes.Lines(text) {
		if p.named || !utf8.Valid(line) {
			if read := p.decode(line); !p.named || !bytes.ContainsRune(read, utf8.RuneError) {
				line = read
			}
		}
		decoded = append(decoded, line...)
	}
	return decoded
}
