package slf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// PocketSphinx's defaults, which it does not write: -bestpathlw and -ascale.
const (
	pocketSphinxLMScale        = 9.5
	pocketSphinxPosteriorScale = 20
)

// finish turns the draft into a lattice with words on its links, whatever the dialect.
func (d *draft) finish() (*lattice.Lattice, error) {
	if err := d.numberNodes(); err != nil {
		return nil, err
	}
	b := &d.builder
	b.Source, b.Stated = fmt.Sprintf("%s:%d", d.scanner.Name(), d.firstLine), d.header.settings()
	b.LMIsScaled, b.SilenceIsWord = b.HasLM && d.header.scalesLM(), d.header.silenceIsWord()
	if d.isUnsignedPocketSphinx() {
		d.header.producer = pocketSphinx
	}
	fromStartNode := d.header.backward
	switch d.header.producer {
	case pocketSphinx:
		b.ProducerLMScale, b.PosteriorScale, fromStartNode = pocketSphinxLMScale, pocketSphinxPosteriorScale, true
		d.nameSilences()
	case sphinx4:
		fromStartNode = true
		d.moveAcousticsToNodes()
	case rasr:
		d.mendOldRASR()
	}
	// Posteriors on nodes alone, or all zero, say nothing about the links.
	b.HasPosteriors = b.HasPosteriors && slices.ContainsFunc(b.Links(), func(link lattice.Link) bool { return link.Posterior != 0 })
	d.inherit(fromStartNode)
	d.inheritPhones(fromStartNode)
	d.inheritDetails(fromStartNode)
	fillers, err := d.applyNotes()
	if err != nil {
		return nil, err
	}
	start, end, err := d.endpoints()
	if err != nil {
		return nil, d.scanner.ErrorAt(d.firstLine, "%w", err)
	}
	start, end = d.addOuterWord(start, end, fromStartNode)
	l, err := b.Build(start, end)
	if fault, ok := errors.AsType[*lattice.LinkError](err); ok && fault.Link < len(d.linkLines) {
		return nil, d.scanner.ErrorAt(int(d.linkLines[fault.Link]), "%w", err)
	} else if err != nil {
		return nil, d.scanner.ErrorAt(d.firstLine, "%w", err)
	}
	l.MarkFillers(fillers)
	return l, nil
}

// numberNodes checks the header's counts, and only then trusts them with memory.
func (d *draft) numberNodes() error {
	nodes, links := int(d.header.nodes), int(d.header.links)
	switch unlisted := len(d.listed) == 0 && nodes <= 2*len(d.linkLines); { // HTK lets node lines be left out
	case nodes < 0 || links < 0:
		return d.scanner.ErrorAt(max(d.lastLine, 1), "the lattice is cut short before its counts N= and L=")
	case len(d.linkLines) < links || len(d.listed) < nodes && !unlisted:
		return d.scanner.ErrorAt(d.lastLine, "the lattice is cut short: it has %d of %d nodes and %d of %d links",
			len(d.listed), nodes, len(d.linkLines), links)
	case nodes == 0:
		return d.scanner.ErrorAt(d.firstLine, "the lattice has no nodes")
	case max(d.header.start, d.header.end) >= d.header.nodes:
		return d.scanner.ErrorAt(d.firstLine, "start= or end= names the missing node %d", max(d.header.start, d.header.end))
	}
	d.nodes = slices.Grow(d.nodes[:0], nodes)[:nodes]
	for i := range d.nodes {
		d.nodes[i] = node{Link: lattice.Link{Word: noWord}, time: math.NaN()}
	}
	for _, n := range d.listed {
		if earlier := d.nodes[n.number].line; earlier != 0 {
			return d.scanner.ErrorAt(int(n.line), "node %d was already defined on line %d", n.number, earlier)
		}
		d.nodes[n.number] = n
	}
	for _, n := range d.nodes {
		d.builder.AddNode(n.time)
	}
	return nil
}

// recogniseProducer knows RASR's older writer, which signs nothing, by its long names and its quotes.
func (d *draft) recogniseProducer() {
	if d.header.producer == producerUnknown && d.header.longCounts && d.quotedWords {
		d.header.producer = rasr
	}
}

// isUnsignedPocketSphinx recognises PocketSphinx's lattices when their comments have been stripped.
func (d *draft) isUnsignedPocketSphinx() bool {
	h := &d.header
	return h.producer == producerUnknown && h.start >= 0 && h.end >= 0 && len(h.numbers) == 0 &&
		d.builder.HasPosteriors && !d.builder.HasLM && d.nodes[h.start].Word == d.builder.Word("!SENT_START")
}

// nameSilences undoes PocketSphinx's writing of every filler as !NULL.
func (d *draft) nameSilences() {
	null, pause := d.builder.Word("!NULL"), d.builder.Word(silence)
	for i := range d.nodes {
		if d.nodes[i].Word == null {
			d.nodes[i].Word = pause
		}
	}
}

// moveAcousticsToNodes is for Sphinx-4, where a node's time is the start of its word, but the word's acoustic
// score is on the links that arrive. The links that leave will carry the word, so they take that score too.
func (d *draft) moveAcousticsToNodes() {
	links, moved := d.builder.Links(), make([]bool, len(d.nodes))
	for i := range links {
		link := &links[i]
		if !moved[link.To] && link.To != d.header.end && !math.IsInf(float64(link.Acoustic), 0) {
			d.nodes[link.To].Acoustic, moved[link.To] = link.Acoustic, true
		}
		link.Acoustic -= d.nodes[link.To].Acoustic
	}
}

// mendOldRASR undoes two habits of RASR's older writer: @ for the empty word, and times in frames.
func (d *draft) mendOldRASR() {
	empty, links := d.builder.Word("@"), d.builder.Links()
	for i := range links {
		if links[i].Word == empty {
			links[i].Word = 0
		}
	}
	const framesPerSecond, fewestNodes = 100, 4 // fewer times could be whole seconds by chance
	_, scaled := d.header.numbers["tscale"]
	const longestWord = 10 // seconds
	tooFew := len(d.nodes) < fewestNodes && !slices.ContainsFunc(d.nodes, func(n node) bool { return n.time > longestWord*fewestNodes })
	if scaled || tooFew || slices.ContainsFunc(d.nodes, func(n node) bool { return n.time != math.Trunc(n.time) }) {
		return
	}
	for i := range d.nodes {
		d.nodes[i].time /= framesPerSecond
		d.builder.SetTime(int32(i), d.nodes[i].time)
	}
}

// inherit gives each link the word and scores of the node that it belongs to.
func (d *draft) inherit(fromStartNode bool) {
	null, links := d.builder.Word("!NULL"), d.builder.Links()
	for i := range links {
		link := &links[i]
		owner := &d.nodes[link.To]
		if fromStartNode {
			owner = &d.nodes[link.From]
		}
		if link.Word == noWord || link.Word == null {
			link.Word = owner.Word
		}
		if link.Word == noWord || link.Word == null {
			link.Word = 0
		}
		link.Acoustic += owner.Acoustic
		link.LM += owner.LM
		if d.logPosteriors {
			link.Posterior = float32(math.Exp(d.header.naturalLog(float64(link.Posterior), 1)))
		}
	}
}

// inheritDetails gives each link its own variant and pronunciation score, or else those of its node.
func (d *draft) inheritDetails(fromStartNode bool) {
	for i, detail := range d.linkDetails {
		link := d.builder.Links()[i]
		owner := d.nodes[link.To]
		if fromStartNode {
			owner = d.nodes[link.From]
		}
		detail.Variant, detail.Pronunciation = cmp.Or(detail.Variant, owner.Variant), detail.Pronunciation+owner.Pronunciation
		if d.header.producer == rasr { // it counts from 0
			detail.Variant++
		}
		d.builder.SetDetail(i, detail)
	}
}

// addOuterWord adds a link for the word on the one node that no link inherits from.
func (d *draft) addOuterWord(start, end int32, fromStartNode bool) (newStart, newEnd int32) {
	outer := start
	if fromStartNode {
		outer = end
	}
	if int(outer) >= len(d.nodes) || d.nodes[outer].Word == noWord || d.nodes[outer].Word == d.builder.Word("!NULL") {
		return start, end
	}
	link := d.nodes[outer].Link
	link.Posterior = 1
	if fromStartNode { // the file does not say when this word ends
		end = d.builder.AddNode(d.nodes[outer].time)
		link.From, link.To = outer, end
	} else {
		start = d.builder.AddNode(min(0, d.nodes[outer].time))
		link.From, link.To = start, outer
	}
	d.builder.SetPhones(len(d.builder.Links()), d.nodePhones[outer])
	if d.header.flags.Details {
		d.builder.SetDetail(len(d.builder.Links()), d.nodes[outer].Detail)
	}
	d.builder.AddLink(link)
	return start, end
}
