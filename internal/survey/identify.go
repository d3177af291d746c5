package survey

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/markup"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/format/asrjson"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/internal/ngram/carpa"
	"github.com/lattent/lattent/internal/ngram/kenlm"
	"github.com/lattent/lattent/internal/train/wikipedia/dump"
)

// An identity is what the first bytes of a file say.
type identity struct {
	kind  Kind
	title string
	// read goes through the whole, and fills in the report. It may be nil.
	read func(*subject)
	// format and loses are those of speech.
	format *format.Format
	loses  string
}

func is(kind Kind, title string, read func(*subject)) identity {
	return identity{kind: kind, title: title, read: read}
}

// unread is for what Lattent has no use for.
func unread(title, note string) identity {
	return is(other, title, func(s *subject) {
		if note != "" {
			s.note(note)
		}
		s.Use = "none; lattent help formats lists what is read"
	})
}

func damaged(title string, err error) identity {
	return is(other, title, func(s *subject) { s.failed(input.Named(s.Path, err)) })
}

// identify may read the stream.
func identify(stream *input.Stream) identity {
	if id, ok := byMark(stream); ok {
		return id
	}
	f, err := format.Detect(stream)
	refusal, isRefused := errors.AsType[*format.Refusal](err)
	if err != nil && !isRefused {
		return damaged("a damaged file", err)
	}
	var kind format.Kind
	if isRefused {
		kind = refusal.Kind
	} else {
		kind = f.Kind
	}
	if id, ok := byLayout(stream, kind); ok {
		return id
	}
	if isRefused {
		return refused(refusal, stream.Head())
	}
	return readable(f, stream)
}

var (
	kaldiTransitions = regexp.MustCompile(`^(\x00B)?<TransitionModel>`)
	sphinxLM         = regexp.MustCompile(`^(Trie Language Model|(?s:.{4})Darpa Trigram LM)`)
	gitPointer       = regexp.MustCompile(`^version https://git-lfs\.`)
	mediaMark        = regexp.MustCompile(`^(?s:RIFF.{4}(WAVE|AVI )|fLaC|OggS|ID3|NIST_1A\n|.{4}ftyp|FORM.{4}AIF)`)
)

// byMark knows the files that the registry of formats takes for no more than binary data, markup or JSON.
func byMark(stream *input.Stream) (identity, bool) {
	head := stream.Head()
	switch {
	case kenlm.IsFile(head):
		return is(nGrams, "KenLM binary language model", readKenLM), true
	case carpa.IsFile(head):
		return is(nGrams, "Kaldi const-ARPA language model", readConstARPA), true
	case kaldiTransitions.Match(head):
		return is(kaldiModel, "Kaldi acoustic model", readKaldiModel), true
	case sphinxLM.Match(head):
		return unread("Sphinx binary language model", "turn it into ARPA text with sphinx_lm_convert, and give that to --lm"), true
	case gitPointer.Match(head):
		return damaged("Git LFS pointer", errors.New("the file itself has not been fetched; run git lfs pull")), true
	case dump.IsXML(head):
		return is(wikiDump, "Wikipedia dump", readWikipedia), true
	case dump.IsJSON(head):
		return is(wikiDump, "Wikidata dump", readWikidata), true
	case mediaMark.Match(head) && input.IsBinary(head):
		return mediaFile, true
	}
	return identity{}, false
}

var mediaFile = is(media, "audio or video", readMedia)

func refused(refusal *format.Refusal, head []byte) identity {
	if refusal.Doubtful {
		return damaged("not readable as speech", refusal)
	}
	switch refusal.Kind {
	case format.FrameScores:
		return is(frameScores, "arrays of frame scores", readFrames)
	case format.Media:
		return mediaFile
	case format.Archive:
		return is(database, "Lattent archive", readArchive)
	case format.Model:
		return is(entityModel, "entity model", readModel)
	case format.CompiledLM:
		return is(nGrams, "compiled language model", readLM)
	case format.ARPA:
		return is(nGrams, "ARPA language model", readARPA)
	case format.CompiledDictionary:
		return is(dictionary, "compiled pronunciation dictionary", readDictionary)
	case format.Dictionary:
		return textDictionary
	case format.SymbolTable:
		return symbolTable
	case format.STM:
		return is(reference, "STM reference", readReference)
	case format.TRN:
		return trnReference
	case format.Empty:
		return unread("an empty file", "")
	case format.Picture, format.Log:
		return unread(string(refusal.Kind), "")
	case format.Markup:
		if strings.HasPrefix(markup.Root(head), "pbcore") {
			return is(metadata, "PBCore catalogue", readCatalogue)
		}
	}
	return unread(string(refusal.Kind), refusal.Error())
}

// titles replace those of the table of formats that do not say by themselves what a file is.
var titles = map[string]string{
	"slf": "HTK SLF lattice", "kaldi": "Kaldi archive of lattices", "plf": "PLF lattices", "ctm": "CTM transcript", "ttml": "TTML captions",
	"ohms": "OHMS transcript", "rows": "timed rows of a transcript", "text": "plain text", "keyed text": "text with an id on each line",
	"openfst-binary": "OpenFst binary",
}

func captionTitle(head []byte) string {
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(head), []byte("WEBVTT")):
		return "WebVTT captions"
	case bytes.Contains(head, []byte("->")):
		return "SRT captions"
	}
	return "SBV captions"
}

func readable(f *format.Format, stream *input.Stream) identity {
	id := identity{kind: speech, title: cmp.Or(titles[f.Name], f.Title), read: readSpeech, format: f, loses: f.Loses}
	switch {
	case f.Kind == format.Corpus:
		id.kind, id.title, id.read = labelled, "corpus labelled with entities", readCorpus
	case f.Kind == format.FST, f.Name == "openfst":
		id.kind, id.read = transducer, readFST
	case f.Name == "srt":
		id.title = captionTitle(stream.Head())
	case f.Producers != nil:
		id.title = "a recogniser's JSON"
		_, _ = asrjson.NewReader(stream, stream.Name, asrjson.Options{OnProducer: func(p transcript.Producer) {
			id.title, id.loses = "JSON of "+strings.Replace(p.Title, "The ", "the ", 1), p.Loses
		}}).Read() // readSpeech meets any fault again
	}
	id.title, id.loses = strings.ReplaceAll(id.title, "`", ""), strings.ReplaceAll(id.loses, "`", "")
	return id
}

// packaging names a file's compression, for the end of its description.
func packaging(name string) string {
	file, err := os.Open(name)
	if err != nil {
		return ""
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 16)) // what was read will do
	if method := input.Compression(head); method != "" {
		return ", compressed with " + method
	}
	return ""
}

// baseName is a stream's own name in small letters, without the extension of its compression.
func baseName(stream *input.Stream) string {
	name := strings.ToLower(path.Base(strings.ReplaceAll(cmp.Or(stream.Below, stream.Name), `\`, "/")))
	for _, extension := range []string{".gz", ".zst", ".bz2"} {
		name = strings.TrimSuffix(name, extension)
	}
	return name
}

// firstRows returns the first lines that are not blank.
func firstRows(head []byte) (rows []string) {
	const enough = 30
	for line := range bytes.Lines(head) {
		if row := strings.TrimSpace(string(line)); row != "" {
			rows = append(rows, row)
		}
		if len(rows) == enough {
			break
		}
	}
	return rows
}
