package asrjson

import (
	"slices"
	"strconv"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
)

var amazon = &layout{
	Producer: transcript.Producer{Title: "Amazon Transcribe", Keeps: "Times, confidences, speakers, channels, language, alternatives"},
	keys:     "jobName accountId results status",
	matches: func(o object) bool {
		return o.get("results").IsObject() && o.get("results").Get("transcripts").Exists()
	},
	read: func(d *document, o object) {
		results := objectOf(o.get("results"))
		d.newTurn = true
		d.setLanguage(results.get("languagecode").Str)
		d.setLanguage(results.get("languagecodes").Get("0.language_code").Str)
		d.readSpeakers(results.get("speakerlabels").Get("segments"))
		switch channels := results.get("channellabels").Get("channels"); {
		case channels.IsArray():
			for channel := range channels.Values() {
				d.addWords(channel.Get("items"), "", channel.Get("channel_label").Str)
			}
		case first(results.get("segments")).Get("alternatives").Exists():
			d.addEach(results.get("segments"))
		default:
			d.addWords(results.get("items"), results.get("transcripts").Get("0.transcript").Str, "")
		}
	},
}

var deepgram = &layout{
	Producer: transcript.Producer{
		Title: "Deepgram", Keeps: "Times, confidences, speakers, channels, language, alternatives", Loses: "Paragraphs, summaries, topics",
	},
	keys: "metadata results",
	matches: func(o object) bool {
		return o.get("results").IsObject() && o.get("results").Get("channels").Exists() || o.get("channel").Get("alternatives").Exists()
	},
	read: func(d *document, o object) {
		if live := o.get("channel"); live.Exists() {
			if s, _ := d.segment(live); o.get("isfinal").Bool() || !o.has("isfinal") {
				if index := o.get("channelindex"); index.Get("1").Int() > 1 {
					s.Channel = index.Get("0").String()
				}
				d.add(&s)
			}
			return
		}
		channels := o.get("results").Get("channels").Array()
		for i, channel := range channels {
			s, _ := d.segment(channel)
			if len(channels) > 1 {
				s.Channel = strconv.Itoa(i)
			}
			s.NewTurn = true
			d.add(&s)
		}
	},
}

var assemblyAI = &layout{
	Producer: transcript.Producer{Title: "AssemblyAI", Keeps: "Times, confidences, speakers, channels, language", Loses: "Chapters, its entities"},
	keys:     "id status audio_url text words utterances",
	matches: func(o object) bool {
		return o.has("words", "utterances", "sentences", "paragraphs", "error") && o.has("audiourl", "audioduration", "acousticmodel", "speechmodel") ||
			first(o.get("utterances")).Get("words").Exists() && first(o.get("utterances")).Get("text").Exists()
	},
	read: func(d *document, o object) {
		if o.get("status").Str == "error" {
			d.fail(o.value, "the service reports an error: %s", lines.Quote(o.get("error").Str))
		}
		d.unit, d.newTurn = millisecond, true
		if !o.has("audiourl", "audioduration", "acousticmodel", "speechmodel") {
			d.unit = 1
			d.guessUnit(first(o.get("utterances")).Get("words"))
		}
		d.setLanguage(o.get("languagecode").Str)
		if segments := o.get("utterances", "sentences", "paragraphs"); first(segments).Exists() {
			d.addEach(segments)
		} else {
			d.addByChannel(o.get("words"), o.get("text").Str, "channel")
		}
	},
}

var azure = &layout{
	Producer: transcript.Producer{
		Title: "Azure, in batch, fast or from its SDK", Keeps: "The display form, times, confidences, speakers, channels, language, alternatives",
		Loses: "The lexical form",
	},
	keys: "source durationInTicks recognizedPhrases",
	matches: func(o object) bool {
		return o.has("recognizedphrases", "recognitionstatus", "displaytext") || o.has("phrases") && o.has("combinedphrases", "durationmilliseconds")
	},
	read: func(d *document, o object) {
		d.unit = tick
		if phrases := o.get("recognizedphrases", "phrases"); phrases.Exists() {
			d.newTurn = true
			d.addEach(phrases)
			return
		}
		d.setLanguage(o.get("primarylanguage").Get("Language").Str)
		s, _ := d.segment(o.value)
		d.add(&s)
	},
}

var speechmatics = &layout{
	Producer: transcript.Producer{Title: "Speechmatics, versions 1 and 2", Keeps: "Times, confidences, speakers, channels, language, alternatives", Loses: "Translations"},
	keys:     "format job metadata results",
	matches: func(o object) bool {
		return o.has("job") && o.has("words", "results") || o.get("message").Str == "AddTranscript" ||
			!o.has("message") && o.get("results").IsArray() && o.get("results").Get("0.alternatives.0.content").Exists()
	},
	read: func(d *document, o object) {
		d.newTurn = !o.has("message")
		d.setLanguage(o.get("job").Get("lang").Str)
		d.readSpeakers(o.get("speakers"))
		d.addByChannel(o.get("results", "words"), "", "channel")
		d.setLanguage(o.get("metadata").Get("transcription_config.language").Str)
	},
}

var rev = &layout{
	Producer: transcript.Producer{Title: "Rev, Vosk's transcriber", Keeps: "Times, confidences, speakers"},
	keys:     "monologues",
	matches:  func(o object) bool { return o.has("monologues") || o.has("elements") && o.get("type").Str == "final" },
	read: func(d *document, o object) {
		if !o.has("monologues") {
			s, _ := d.segment(o.value)
			d.add(&s)
			return
		}
		d.readNames(o.get("speakers"))
		for monologue := range d.each(o.get("monologues")) {
			s, _ := d.segment(monologue)
			s.NewTurn = true
			d.add(&s)
		}
	},
}

var ibm = &layout{
	Producer: transcript.Producer{Title: "IBM Watson", Keeps: "Times, confidences, speakers, alternatives of words and of phrases", Loses: "Keywords"},
	keys:     "result_index results speaker_labels",
	matches: func(o object) bool {
		result := first(o.get("results"))
		return o.has("resultindex", "speakerlabels") || result.Get("result_index").Exists() || result.Get("final").Exists()
	},
	read: readIBM,
}

func readIBM(d *document, o object) {
	if o.has("results") && !first(o.get("results")).Get("alternatives").Exists() { // a job's
		for result := range o.get("results").Values() {
			readIBM(d, objectOf(result))
		}
		return
	}
	d.readSpeakers(o.get("speakerlabels"))
	for result := range d.each(o.get("results")) {
		s, it := d.segment(result)
		if it.isPartial {
			continue
		}
		best := first(it.alternatives)
		confidences := best.Get("word_confidence").Array()
		for i, timed := range best.Get("timestamps").Array() {
			token := transcript.Token{Text: timed.Get("0").Str, Start: transcript.Unknown, End: transcript.Unknown, Confidence: transcript.Unknown}
			d.setTime(&token.Start, new(timed.Get("1")), 1)
			d.setTime(&token.End, new(timed.Get("2")), 1)
			if i < len(confidences) {
				token.Confidence = (&item{score: number(new(confidences[i].Get("1")))}).confidence()
			}
			token.Speaker = d.speakers.at(token.Start, token.End)
			s.Tokens = append(s.Tokens, token)
		}
		d.readWordAlternatives(s.Tokens, result.Get("word_alternatives"))
		d.add(&s)
	}
}

// readWordAlternatives gives each of IBM's sets of words to the token that is spoken in the middle of it.
func (d *document) readWordAlternatives(tokens []transcript.Token, sets value) {
	for _, set := range sets.Array() {
		it, all := d.ranked(set)
		at := slices.IndexFunc(tokens, func(t transcript.Token) bool { return t.End > (it.start+it.end)/2 })
		if at < 0 {
			return
		}
		tokens = tokens[at:]
		for _, word := range all {
			if word.text != "<eps>" {
				tokens[0].Others = append(tokens[0].Others, transcript.Other{Text: word.text, Probability: word.confidence()})
			}
		}
	}
}
