package phonetic

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/internal/text/spoken"
)

// Read reads a dictionary in text. The name is for errors. A line is a word and its phones, in one of these ways:
//
//	READ(2)  R EH1 D      # CMU and Sphinx, with comments after ;;; or #
//	read r_B eh_I d_E       Kaldi's lexicon
//	read 0.4 r eh d         Kaldi's lexiconp, or with three more numbers for silence
//	READ [read] 0.4 r eh d sp   HTK
//	read,R EH D             a spreadsheet's, with commas or semicolons
//
// Stress, tone and position in the word are dropped, as are silence and noise.
func Read(source io.Reader, name string) (*Dictionary, error) {
	stream, err := input.NewStream(source, name)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return readText(stream)
}

// A draft is a dictionary being read.
type draft struct {
	phones, words fst.Symbols
	written       fst.Symbols // phones as the file has them
	meant         []int       // the phone that each of those stands for, or -1
	entries       []draftEntry
	sounds        []byte
	fields        [][]byte
	strings       htk.Parser
}

type draftEntry struct {
	word        fst.Label
	start, end  uint32 // in sounds
	probability float32
}

func readText(stream *input.Stream) (*Dictionary, error) {
	if input.IsBinary(stream.Head()) {
		return nil, fmt.Errorf("%s: not a pronunciation dictionary", stream.Name)
	}
	d := draft{strings: htk.Parser{Encoding: input.EncodingOf(stream)}}
	separator := cellSeparator(stream.Head())
	scanner := lines.NewScanner(stream, stream.Name)
	for scanner.Scan() {
		line := scanner.Line()
		err := lines.CheckUTF8(line)
		if separator != 0 {
			line = joinCells(line, separator)
		}
		if err == nil && (len(d.entries) > 0 || !columnTitles.Match(line)) {
			err = d.addLine(lines.SkipBlanks(line))
		}
		if err != nil {
			return nil, scanner.Errorf("%w", err)
		}
	}
	if err := scanner.Err(); err != nil {
		return nil, err
	}
	if len(d.entries) == 0 {
		return nil, fmt.Errorf("%s: the dictionary has no pronunciations", stream.Name)
	}
	return d.finish(), nil
}

var columnTitles = regexp.MustCompile(`(?i)^(sep=.|\s*(word|words|grapheme|spelling)\s+(phones|phonemes|pronunciation|transcription)s?\s*)$`)

// cellSeparator returns the comma or semicolon that ends the word in most rows, or 0.
func cellSeparator(head []byte) byte {
	for _, separator := range []byte(",;") {
		rows, split := 0, 0
		for line := range bytes.Lines(head) {
			word, _ := lines.Field(bytes.TrimSpace(line))
			if len(bytes.Trim(word, ",;")) == 0 {
				continue
			}
			rows++
			if bytes.IndexByte(word, separator) > 0 {
				split++
			}
		}
		if 2*split > rows {
			return separator
		}
	}
	return 0
}

// joinCells returns a row of a spreadsheet with spaces between its cells.
func joinCells(line []byte, separator byte) []byte {
	if bytes.HasPrefix(line, []byte("sep=")) {
		return line
	}
	return []byte(strings.Join(lines.Cells(string(line), rune(separator)), " "))
}

func (d *draft) addLine(line []byte) error {
	if len(line) == 0 || bytes.HasPrefix(line, []byte(";;")) || bytes.HasPrefix(line, []byte("##")) || bytes.HasPrefix(line, []byte("# ")) {
		return nil
	}
	word, rest := lines.Field(line)
	if line[0] == '"' || line[0] == '\\' || htk.IsEscaped(word) {
		word, rest = d.strings.Text(line)
	}
	d.fields = lines.Fields(d.fields, rest)
	if len(d.fields) == 0 {
		return fmt.Errorf("%s has no phones; a line of a dictionary is a word and its phones", lines.Quote(word))
	}
	phones, probability := afterNumbers(afterOutputSymbol(d.fields))
	start := len(d.sounds)
	for _, written := range phones {
		if string(written) == "#" {
			break
		}
		phone, err := d.phone(written)
		if err != nil {
			return err
		}
		if phone >= 0 {
			d.sounds = append(d.sounds, byte(phone))
		}
	}
	switch size := len(d.sounds) - start; {
	case size > longestEntry:
		return fmt.Errorf("the pronunciation is past the limit of %d phones", longestEntry)
	case len(d.sounds)+len(d.entries) > maxEntriesBytes:
		return errors.New("the dictionary is past the limit of 2 GB of phones")
	case size > 0:
		label := d.words.Add(spoken.Fold(string(withoutVariant(word))))
		d.entries = append(d.entries, draftEntry{label, uint32(start), uint32(len(d.sounds)), probability})
	}
	return nil
}

func afterOutputSymbol(fields [][]byte) [][]byte {
	if fields[0][0] != '[' {
		return fields
	}
	return fields[1+slices.IndexFunc(fields, func(field []byte) bool { return field[len(field)-1] == ']' }):]
}

// afterNumbers leaves whole numbers from 2 up, which are phones in SAMPA.
func afterNumbers(fields [][]byte) (phones [][]byte, probability float32) {
	probability = 1
	for i, field := range fields {
		if field[0] > '9' || len(field) == 1 && field[0] > '1' {
			return fields[i:], probability
		}
		number, ok := lines.Float(field)
		if !ok {
			return fields[i:], probability
		}
		if i == 0 {
			probability = float32(number)
		}
	}
	return nil, probability
}

func withoutVariant(word []byte) []byte {
	if inner, ok := bytes.CutSuffix(word, []byte(")")); ok {
		if bare, ok := bytes.CutSuffix(bytes.TrimRight(inner, "0123456789"), []byte("(")); ok && len(bare) > 0 {
			return bare
		}
	}
	return word
}

func (d *draft) phone(written []byte) (int, error) {
	label := d.written.AddBytes(written)
	if int(label) == len(d.meant) {
		phone := -1
		if name := plainPhone(string(written)); name != "" {
			phone = int(d.phones.Add(name))
		}
		if phone >= maxPhones {
			return 0, fmt.Errorf("%s is past the limit of %d kinds of phone; is this a pronunciation dictionary?", lines.Quote(written), maxPhones)
		}
		d.meant = append(d.meant, phone)
	}
	return d.meant[label], nil
}

var unspoken = []string{"sil", "sp", "spn", "nsn", "lau", "noise", "oov", "<eps>", "<unk>", ".", "-"}

// plainPhone returns a phone without its marks, or "" if it is no sound of speech.
func plainPhone(name string) string {
	if at := len(name) - 2; at > 0 && name[at] == '_' && strings.ContainsAny(name[at+1:], "BIES") {
		name = name[:at]
	}
	if name[0] == '#' || name[0] == '+' && len(name) > 2 || slices.Contains(unspoken, strings.ToLower(name)) {
		return ""
	}
	name = strings.Trim(name, "ˈˌ˥˦˧˨˩")
	bare := strings.TrimRight(name, "0123456789")
	if last, _ := utf8.DecodeLastRuneInString(bare); unicode.IsLetter(last) {
		return bare
	}
	return name
}

func (d *draft) finish() *Dictionary {
	slices.SortFunc(d.entries, func(a, b draftEntry) int {
		if a.word != b.word {
			return cmp.Compare(a.word, b.word)
		}
		return cmp.Or(cmp.Compare(b.probability, a.probability), cmp.Compare(a.start, b.start))
	})
	phones, words := d.phones, d.words
	done := &Dictionary{phones: &phones, words: &words, entries: make([]byte, 0, len(d.sounds)+len(d.entries))}
	const mostVariants = 16
	var kept [][]byte
	for i, entry := range d.entries {
		if i == 0 || entry.word != d.entries[i-1].word {
			done.starts, kept = binary.LittleEndian.AppendUint32(done.starts, uint32(len(done.entries))), kept[:0]
		}
		sound := d.sounds[entry.start:entry.end]
		if len(kept) < mostVariants && !slices.ContainsFunc(kept, func(other []byte) bool { return bytes.Equal(other, sound) }) {
			done.entries, kept = append(append(done.entries, byte(len(sound))), sound...), append(kept, sound)
		}
	}
	done.starts = binary.LittleEndian.AppendUint32(done.starts, uint32(len(done.entries)))
	done.learnOnDemand()
	return done
}
