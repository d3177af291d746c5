package asrjson

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
)

// A layout is one way to arrange a transcript in JSON.
type layout struct {
	transcript.Producer
	// keys are the outer keys that it is known by, for telling a user what an unknown file lacks.
	keys    string
	matches func(object) bool
	read    func(*document, object)
}

// layouts are in the order in which they are tried. A new one goes here.
var layouts = []*layout{
	own, mmif, aapb, nemo, amazon, deepgram, assemblyAI, azure, speechmatics, ibm, google, rev, bbc,
	whisperCpp, huggingFace, sherpa, whisper, vosk,
}

// Producers describes what is read, apart from decode's own output.
func Producers() (all []transcript.Producer) {
	for _, l := range layouts[1:] {
		all = append(all, l.Producer)
	}
	return all
}

// readValue reads an outer value, or an element of an outer array. It reports whether its layout is known.
func (d *document) readValue(v value) bool {
	o := objectOf(v)
	d.unit, d.speakers, d.names = 1, nil, nil
	if v.IsArray() && !isTuple(v) { // a batch of results, each a list
		d.newTurn = true
		d.addEach(v)
		return true
	}
	at := slices.IndexFunc(layouts, func(l *layout) bool { return l.matches(o) })
	switch {
	case at >= 0:
		if d.OnProducer != nil {
			d.OnProducer(layouts[at].Producer)
		}
		layouts[at].read(d, o)
	case o.get("response", "result", "data", "output", "transcript").IsObject(): // an envelope
		return d.readValue(o.get("response", "result", "data", "output", "transcript"))
	case isNotice(o), !d.isSound && !o.has("text"):
	default:
		d.failAt(d.lineAt(v.Index), unknown(o))
		return false
	}
	return true
}

// isNotice is true of what recognisers send between their results.
func isNotice(o object) bool {
	return o.IsObject() && len(o.members) == 0 || o.has("partial") || o.get("state").Str == "listening" ||
		slices.Contains([]string{"Metadata", "SpeechStarted", "UtteranceEnd", "connected", "partial"}, o.get("type").Str) ||
		slices.Contains([]string{"RecognitionStarted", "AudioAdded", "AddPartialTranscript", "EndOfTranscript", "Info"}, o.get("message").Str)
}

// Unknown says why the JSON that opens with head is no transcript.
func Unknown(head []byte) error {
	root := gjson.ParseBytes(head)
	if root.IsArray() {
		root = first(root)
	}
	return unknown(objectOf(root))
}

func unknown(o object) error {
	if !o.IsObject() {
		return errors.New("the JSON is no transcript: it is not an object, or an array of objects")
	}
	var keys []string
	for key := range o.Keys() {
		const shown = 12
		if len(keys) == shown {
			keys = append(keys, "…")
			break
		}
		keys = append(keys, lines.Quote(key.Str))
	}
	nearest, best := whisper, 0.0
	for _, l := range layouts {
		if score := l.likeness(o); score > best {
			nearest, best = l, score
		}
	}
	name, _, _ := strings.Cut(nearest.Title, ",")
	return fmt.Errorf("the JSON is no transcript of a known layout: its keys are %s; the nearest is that of %s, with %s",
		strings.Join(keys, ", "), strings.ReplaceAll(name, "`", ""), strings.ReplaceAll(nearest.keys, " ", ", "))
}

// likeness is the share of a layout's keys that an object has. One that only begins alike counts half.
func (l *layout) likeness(o object) float64 {
	var buffer [longestKey]byte
	keys, score := strings.Fields(l.keys), 0.0
	for _, key := range keys {
		plain, best := string(plainKey(&buffer, key)), 0.0
		for member := range o.members {
			if member == plain {
				best = 1
			} else if len(member) > 3 && len(plain) > 3 && member[:4] == plain[:4] {
				best = max(best, 0.5)
			}
		}
		score += best
	}
	return score / float64(len(keys))
}
