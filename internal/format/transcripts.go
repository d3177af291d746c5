package format

import (
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/asrjson"
	"github.com/lattent/lattent/internal/format/captions"
	"github.com/lattent/lattent/lattice/nbest"
)

// The formats of written transcripts.
var (
	decodedJSON = &Format{
		Name: "jsonl", Kind: Results, Title: "`decode`'s JSON lines", Keeps: "Ids, words, times, confidences, channels, speakers, language",
		Loses: "Entities, which are found again", Detect: byHead(asrjson.DetectOwn), Open: openJSON,
	}
	transcriptJSON = &Format{
		Name: "json", Kind: Transcript, Producers: asrjson.Producers(), Open: openJSON,
		Detect: byHead(func(head []byte) bool { return asrjson.Detect(head) && !nbest.Detect(head) }),
	}
	cueFormat = &Format{
		Name: "srt", Kind: Subtitles, Title: "SRT, WebVTT, SBV", Keeps: "Times of cues and inline times, speakers, language",
		Loses: "Styles, positions, notes, lines that only roll up", Detect: byHead(captions.DetectCues),
		Open: func(s *input.Stream, o Options) Reader { return captions.NewCueReader(s, s.Name, o.Warn) },
	}
	ttmlFormat = &Format{
		Name: "ttml", Kind: Subtitles, Title: "TTML", Keeps: "Times of paragraphs and spans, speakers, language", Loses: "Styles, regions",
		Detect: byHead(captions.DetectTTML),
		Open:   func(s *input.Stream, o Options) Reader { return captions.NewTTMLReader(s, s.Name, o.Warn) },
	}
	ohmsFormat = &Format{
		Name: "ohms", Kind: Transcript, Title: "OHMS", Keeps: "The transcript with its sync points or cues, speakers, language",
		Loses: "Footnotes, the translation; the index, unless there is no transcript", Detect: byHead(captions.DetectOHMS),
		Open: func(s *input.Stream, o Options) Reader { return captions.NewOHMSReader(s, s.Name, o.Warn) },
	}
	rowFormat = &Format{
		Name: "rows", Kind: Transcript, Title: "The TSV, CSV, LRC and printed lines of Whisper's tools", Keeps: "Times of segments, speakers",
		Detect: byHead(captions.DetectRows),
		Open:   func(s *input.Stream, o Options) Reader { return captions.NewRowReader(s, s.Name, o.Warn) },
	}
)

func openJSON(s *input.Stream, o Options) Reader {
	return asrjson.NewReader(s, s.Name, asrjson.Options{References: o.References, Warn: o.Warn})
}
