package format

import (
	"bytes"
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/markup"
	"github.com/lattent/lattent/internal/format/arrays"
	"github.com/lattent/lattent/internal/format/asrjson"
)

// A Kind is what a file holds, in the words of a message.
type Kind string

// The kinds of input.
const (
	Lattices   Kind = "lattices"
	Script     Kind = "a Kaldi script file"
	Transcript Kind = "a recogniser's transcript"
	Results    Kind = "decoded JSON lines"
	Labels     Kind = "HTK labels"
	CTM        Kind = "a CTM transcript"
	Corpus     Kind = "a labelled corpus"
	Text       Kind = "text"
	FST        Kind = "a binary FST"
)

// The kinds that are not read as speech.
const (
	Empty              Kind = "empty"
	FrameScores        Kind = "a CTC recogniser's frame scores"
	Media              Kind = "audio or video"
	Archive            Kind = "an SQLite database"
	Model              Kind = "an entity model"
	CompiledLM         Kind = "a compiled language model"
	CompiledDictionary Kind = "a compiled dictionary"
	Binary             Kind = "binary data"
	ARPA               Kind = "an ARPA language model"
	SymbolTable        Kind = "a symbol table"
	Dictionary         Kind = "a pronunciation dictionary"
	Subtitles          Kind = "subtitles"
	Picture            Kind = "a picture"
	Markup             Kind = "markup"
	JSON               Kind = "JSON"
	STM                Kind = "an STM reference"
	TRN                Kind = "a trn reference"
	Table              Kind = "a table"
	Log                Kind = "a log or a script"
)

// A Refusal says why a file is not read as speech.
type Refusal struct {
	Kind    Kind
	message string
	// Doubtful says that the file may hold speech all the same, so that it must not be skipped in silence.
	Doubtful bool
}

func (r *Refusal) Error() string { return r.message }

// others are what would be misread as text, in the order in which they are tried.
var others = []struct {
	Refusal
	detect func(head []byte) bool
}{
	{Refusal{Kind: Empty, message: "the file is empty"}, func(head []byte) bool { return len(bytes.TrimSpace(head)) == 0 }},
	{Refusal{Kind: CompiledLM, message: "this is a compiled model; give it to --lm"}, opensWithSection("lm/")},
	{Refusal{Kind: CompiledDictionary, message: "this is a compiled dictionary; give it to --dict"}, opensWithSection("dictionary/")},
	{Refusal{Kind: Model, message: "this is a compiled model; give it to --model"}, fst.IsFile},
	{Refusal{Kind: CompiledLM, message: "this is another toolkit's language model; give it to --lm"}, opensWith(`mmap lm |\x00B<ConstArpaLm>`)},
	{Refusal{Kind: Archive, message: "this is an SQLite database; give an archive to --db or to merge"}, opensWith(`SQLite format 3\x00`)},
	{Refusal{Kind: FrameScores, message: "this is an array; decode, rescore and index search a CTC recogniser's scores, given its vocabulary as --tokens"}, arrays.Detect},
	{Refusal{Kind: Binary, message: "this is binary data in no lattice format that is known"}, input.IsBinary},
	{Refusal{Kind: Binary, message: "this is a document; save it as plain text"}, opensWith(`%PDF-|\{\\rtf`)},
	{Refusal{Kind: ARPA, message: "this is an ARPA language model; give it to --lm"}, isARPA},
	{
		Refusal{Lattices, "SRILM's own lattice formats are not read; convert them with lattice-tool -write-htk or -write-mesh", true},
		opensWith(`name \S+\s+nodes \d|version 2\s+(name \S+\s+)?initial \d`),
	},
	{Refusal{Kind: Picture, message: "this is a picture"}, opensWith(`\s*(<\?xml[^>]*>\s*)?<svg\b|(//.*\n)*digraph\b.*\{`)},
	{Refusal{Kind: Markup, message: "this is a PBCore catalogue; give it to index --metadata"}, func(head []byte) bool { return strings.HasPrefix(markup.Root(head), "pbcore") }},
	{Refusal{Kind: Markup, message: "this is XML or HTML; of those, only TTML and OHMS are read as speech"}, isMarkup},
	{Refusal{Kind: JSON}, isJSON},
	{Refusal{Kind: Log, message: "this is a log or a script, and not speech"}, isLog},
	{Refusal{Kind: SymbolTable, message: "this is a symbol table; give it to --words"}, opensWith(`<(eps|epsilon|blk)>[ \t]+0\s`)},
	{Refusal{Kind: STM, message: "this is an STM reference; give it to score --reference"}, isSTM},
	{Refusal{Kind: TRN, message: "this is sclite's trn format; give it to score, or write JSON lines to read them back"}, isTRN},
	{Refusal{Kind: Dictionary, message: "this is a pronunciation dictionary; give it to --dict"}, isDictionary},
	{tableRefusal, isTable},
}

var tableRefusal = Refusal{Kind: Table, message: "this is a table, and not speech; --metadata, --segments and --names each take one"}

func opensWith(pattern string) func([]byte) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)`) })
	return func(head []byte) bool { return compiled().Match(head) }
}

// opensWithSection goes by the name of a compiled file's first section, which follows its header and two sizes.
func opensWithSection(prefix string) func([]byte) bool {
	const nameAt = 40
	return func(head []byte) bool {
		return fst.IsFile(head) && len(head) > nameAt && bytes.HasPrefix(head[nameAt:], []byte(prefix))
	}
}

func isARPA(head []byte) bool {
	return bytes.Contains(head, []byte(`\data\`)) && bytes.Contains(head, []byte(`\1-grams:`))
}

// Detect returns the format of a stream. For what is no input, the error is a *Refusal.
func Detect(stream *input.Stream) (*Format, error) {
	for _, f := range All {
		if f.Detect(stream) {
			return f, nil
		}
	}
	if err := stream.Err(); err != nil {
		return nil, err
	}
	extension := strings.ToLower(path.Ext(stream.Name))
	if slices.Contains(input.MediaExtensions, extension) && input.IsBinary(stream.Head()) {
		return nil, &Refusal{Kind: Media, message: "this is audio or video; give a recogniser's output for it"}
	}
	for _, other := range others {
		if other.detect(stream.Head()) {
			// A lattice that is cut short or damaged is a fault, wherever it lies.
			other.Doubtful = other.Doubtful || (other.Kind == Empty || other.Kind == Binary) && isNamedAsInput(stream.Name)
			if other.Kind == JSON {
				other.message = asrjson.Unknown(stream.Head()).Error()
			}
			return nil, &other.Refusal
		}
	}
	switch {
	case isNamedAsInput(stream.Name):
		return nil, &Refusal{Text, "the name suggests a lattice or a timed transcript, but the content is cut short or in no known format", true}
	case extension == ".csv" || extension == ".tsv":
		return nil, new(tableRefusal)
	}
	return lastGuesses[slices.IndexFunc(lastGuesses, func(f *Format) bool { return f.Detect(stream) })], nil
}

func isNamedAsInput(name string) bool {
	extensions := strings.Split(strings.ToLower(path.Base(name)), ".")[1:]
	isKaldis := strings.HasPrefix(path.Base(name), "lat.") && strings.HasSuffix(name, ".gz")
	return isKaldis || !slices.Contains(extensions, "txt") && slices.ContainsFunc(extensions, func(extension string) bool {
		return slices.Contains([]string{"slf", "lat", "ctm", "ark", "plf", "mesh", "mlf", "json", "jsonl", "nbest", "srt", "vtt", "ttml", "mmif"}, extension)
	})
}

// KindOf tells what a file holds. One that cannot be read is Binary.
func KindOf(path string) Kind {
	stream, err := input.Open(path)
	if err != nil {
		return Binary
	}
	defer stream.Close()
	f, err := Detect(stream)
	if refusal, ok := errors.AsType[*Refusal](err); ok {
		return refusal.Kind
	} else if err != nil {
		return Binary
	}
	if f == transcriptJSON { // any JSON may have the keys that Detect looks for
		if _, err := f.Open(stream, Options{}).Read(); err != nil {
			return JSON
		}
	}
	return f.Kind
}
