package archive

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A storedUtterance is a stored utterance that has an id or a recording which a part wants.
type storedUtterance struct {
	id, source, file         int64
	name, recording, channel string
	origin                   float64
	start, end               Seconds
	path, text               string // of its source, or ""
	claimed                  bool
}

func (c *change) storedUtterances(condition string, args ...any) (all []storedUtterance) {
	var r storedUtterance
	for range c.rows(`SELECT u.id, coalesce(u.source, 0), file, u.name, r.name, channel, origin, start, end, coalesce(path, ''), text,
		coalesce(u.source IN claimed, false)
		FROM utterances u JOIN recordings r ON r.id = u.recording LEFT JOIN sources s ON s.id = u.source WHERE `+condition, args,
		&r.id, &r.source, &r.file, &r.name, &r.recording, &r.channel, &r.origin, &r.start, &r.end, &r.path, &r.text, &r.claimed) {
		all = append(all, r)
	}
	return all
}

func (r *storedUtterance) isPlaced() bool { return isPlaced(r.name, r.recording, r.origin) }

// isPlaced tells from a stored utterance whether segments placed it. Otherwise its id begins with its recording's.
func isPlaced(id, recording string, origin float64) bool {
	return origin != 0 || id != recording && !strings.HasPrefix(id, recording+"-") && !strings.HasPrefix(id, recording+"~")
}

// chooseNaming takes the first under which the part loses nothing, and notes what it then supersedes.
func (c *change) chooseNaming(p *part, preferred naming) {
	var first storedUtterance
	for n := range p.namings(preferred) {
		rivals, clash := c.rivals(p, n)
		if c.err != nil {
			return
		}
		if clash != nil {
			if first.id == 0 {
				first = *clash
			}
			continue
		}
		p.source.naming, c.superseded = n, rivals
		break
	}
	if first.id != 0 {
		c.warnOnce(p.shown, fmt.Sprintf("%s: the archive has %s%s, so this is stored as %s; --replace would replace it instead",
			p.shown, lines.Quote(first.name), from(first.path), lines.Quote(p.source.of(p.entries[0].ID))))
	}
	if len(c.superseded) > 0 && p.merged == nil && c.superseded[0].path != "" {
		c.warnOnce(p.shown, fmt.Sprintf("%s replaces %s%s", p.shown, lines.Quote(c.superseded[0].name), from(c.superseded[0].path)))
	}
}

func from(path string) string {
	switch {
	case path == "":
		return ""
	case strings.HasPrefix(path, pipePath):
		return " from a pipe"
	}
	return " from " + path
}

// namings yields those to try, without end: a suffix keeps the recording, and a prefix makes another.
func (p *part) namings(preferred naming) func(func(naming) bool) {
	return func(yield func(naming) bool) {
		all := []naming{preferred}
		if channel := p.entries[0].channel; channel != "" {
			all = append(all, naming{preferred.prefix, "-" + channel})
		}
		const mostStretches = 100
		for i := 2; i <= mostStretches && (p.entries[0].channel != "" || p.entries[0].placed); i++ {
			all = append(all, naming{preferred.prefix, fmt.Sprintf("-part%d", i)})
		}
		folder := p.below
		if folder == "" {
			folder = path.Base(path.Dir(p.source.path))
		}
		all = append(all, naming{prefix: folder + "/"})
		if above := path.Base(strings.TrimSuffix(path.Dir(p.source.path), "/"+folder)); above != "." && above != "/" {
			all = append(all, naming{prefix: above + "/" + folder + "/"})
		}
		for _, n := range all {
			if !yield(n) {
				return
			}
		}
		for i := 2; yield(naming{prefix: fmt.Sprintf("%s-%d/", folder, i)}); {
			i++
		}
	}
}

// inTheWay returns the utterances of other sources that have an id or the recording which a part wants, and those ids.
func (c *change) inTheWay(p *part, n naming) (found []storedUtterance, wanted map[string]bool) {
	wanted = map[string]bool{}
	for _, e := range p.entries {
		wanted[n.of(e.ID)] = true
		found = append(found, c.storedUtterances(`u.name = ?`, n.of(e.ID))...)
	}
	if p.opensRecording() && !p.entries[0].placed {
		sharers := c.storedUtterances(`r.name = ?`, n.recordingOf(p.entries[0]))
		found = append(found, slices.DeleteFunc(sharers, func(r storedUtterance) bool { return wanted[r.name] || r.file == 0 })...)
	}
	return slices.DeleteFunc(found, func(r storedUtterance) bool { return r.source == p.source.id && r.source != 0 }), wanted
}

// rivals returns the stored utterances that a part would supersede under a naming, or one that it must not.
func (c *change) rivals(p *part, n naming) (superseded []storedUtterance, clash *storedUtterance) {
	found, wanted := c.inTheWay(p, n)
	isSame := p.merged == nil || p.repeats(found)
	for _, r := range found {
		isBeside := p.liesBeside(r, n)
		unsourced := r.path == "" || p.source.path == ""
		switch {
		case isBeside && !wanted[r.name]:
		case r.claimed || isBeside && (p.merged != nil || !unsourced || p.channelDiffers(r)):
			return nil, &r
		case c.replace, unsourced && isSame && (p.merged == nil || r.recording == n.recordingOf(p.entries[0])):
			if wanted[r.name] || c.replace || r.file == p.entries[0].file {
				superseded = append(superseded, r)
			}
		default:
			return nil, &r
		}
	}
	// A suffix is only for speech that shares a recording without overlapping any of it.
	if n.suffix != "" {
		for _, r := range c.storedUtterances(`u.name = ?`, n.prefix+p.entries[0].ID) {
			if !p.liesBeside(r, n) {
				return nil, &r
			}
		}
	}
	return superseded, nil
}

func (p *part) channelDiffers(r storedUtterance) bool {
	return r.channel != "" && !slices.ContainsFunc(p.entries, func(e *Entry) bool { return e.channel == r.channel || e.channel == "" })
}

// liesBeside reports whether a stored utterance is another channel or another stretch of the part's recording.
// Times tell that only where a file or the segments name the recording: two files that are both called "talk" are not
// one talk because the second happens to start late.
func (p *part) liesBeside(r storedUtterance, n naming) bool {
	first := p.entries[0]
	if r.recording != n.recordingOf(first) {
		return false
	}
	overlaps := func(e *Entry) bool { return !(r.end <= e.start || e.end <= r.start) } // true if a time is unknown
	return p.channelDiffers(r) || (first.placed || first.channel != "") && !slices.ContainsFunc(p.entries, overlaps)
}

// repeats reports whether a part has half its words in common with some stored utterances. Where an archive of
// version 1 has no sources to go by, that tells the same speech decoded again from other speech with the same id.
func (p *part) repeats(stored []storedUtterance) bool {
	counts, storedWords, ownWords, shared := map[string]int{}, 0, 0, 0
	for _, r := range stored {
		for word := range strings.FieldsSeq(r.text) {
			counts[word]++
			storedWords++
		}
	}
	for _, e := range p.entries {
		for word := range strings.FieldsSeq(e.text) {
			ownWords++
			if counts[word] > 0 {
				counts[word]--
				shared++
			}
		}
	}
	return 2*shared >= min(storedWords, ownWords)
}
