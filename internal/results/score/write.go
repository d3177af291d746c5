package score

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"

	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/metrics"
)

// WriteText writes the report as tables.
func (r *Report) WriteText(w io.Writer) error {
	var text bytes.Buffer
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', tabwriter.AlignRight)
	// The table aligns to the right, so its first column is padded to stand at the left.
	width := len("word error rate")
	for _, matches := range r.Types {
		width = max(width, len(matches.Type))
	}
	if r.hasConfidence() || r.Characters > 0 {
		width = max(width, len("utterance confidence"), len("character error rate"))
	}
	row := func(heading string, cells ...any) {
		fmt.Fprintf(table, "%-*s\t", width, heading)
		for _, cell := range cells {
			fmt.Fprintf(table, "%v\t", cell)
		}
		fmt.Fprintln(table)
	}
	if r.baseline != nil {
		row("", "this system", "baseline", "difference")
	}
	for _, figure := range r.figures() {
		cells := []any{r.format(r.system.Estimate(figure.of))}
		if r.baseline != nil {
			cells = append(cells, r.format(r.baseline.Estimate(figure.of)), r.format(r.system.Minus(*r.baseline, figure.of)))
		}
		row(figure.heading, cells...)
	}
	fmt.Fprintln(table)
	row("", "reference", "correct", "substituted", "deleted", "inserted")
	row("words", r.Words.Length(), r.Words.Correct, r.Words.Substitutions, r.Words.Deletions, r.Words.Insertions)
	if r.HasEntities {
		row("slots", r.Slots.Length(), r.Slots.Correct, r.Slots.Substitutions, r.Slots.Deletions, r.Slots.Insertions)
		fmt.Fprintln(table)
		row("", "reference", "found", "correct", "precision", "recall", "F1")
		for _, m := range r.Types {
			e := r.estimateType(m.Type)
			row(m.Type, m.Reference, m.Hypothesis, m.Correct, r.format(e[0]), r.format(e[1]), r.format(e[2]))
		}
	}
	for unit, b := range r.confidence {
		if b == nil {
			continue
		}
		fmt.Fprintln(table)
		heading := []any{fmt.Sprintf("%d right, %d wrong", b.Total.Right, b.Total.Wrong)}
		if r.baselineConfidence[unit] != nil {
			heading = append(heading, "baseline", "difference")
		}
		row(unitNames[unit].one+" confidence", heading...)
		for _, figure := range r.confidenceFigures(unit) {
			var cells []any
			for _, e := range figure.estimates {
				cells = append(cells, r.formatTo(figure.decimals, e))
			}
			row(figure.heading, cells...)
		}
	}
	table.Flush()
	if r.hasIntervals() {
		fmt.Fprintf(&text, "\nPercentages, with 95%% bootstrap intervals over %d utterances.\n", r.Utterances)
	} else {
		text.WriteString("\nPercentages. One utterance gives no intervals.\n")
	}
	if r.hasConfidence() {
		text.WriteString("NCE, area and calibration error are fractions. Errors are caught at 5% false rejection.\n")
	}
	for line := range bytes.Lines(text.Bytes()) {
		if _, err := w.Write(bytes.TrimPrefix(line, []byte("   "))); err != nil {
			return err
		}
	}
	return nil
}

func (r *Report) hasConfidence() bool { return r.confidence != [units]*metrics.TrialBootstrap{} }

func (r *Report) format(e metrics.Estimate) string { return r.formatTo(2, e) }

func (r *Report) formatTo(decimals int, e metrics.Estimate) string {
	if !r.hasIntervals() {
		return fmt.Sprintf("%.*f", decimals, e.Value)
	}
	return fmt.Sprintf("%.*f [%5.*f, %5.*f]", decimals, e.Value, decimals, e.Low, decimals, e.High)
}

type object = map[string]any

// WriteJSON writes the report as one object on one line. A figure such as "wer" has its interval in "wer_interval".
func (r *Report) WriteJSON(w io.Writer) error {
	report := object{
		"utterances": r.Utterances, "without_hypothesis": r.missing, "without_reference": r.unexpected,
		"words": tallyObject(r.Words),
	}
	baseline, difference := object{}, object{}
	for _, figure := range r.figures() {
		r.put(report, figure.key, r.system.Estimate(figure.of))
		if r.baseline != nil {
			r.put(baseline, figure.key, r.baseline.Estimate(figure.of))
			r.put(difference, figure.key, r.system.Minus(*r.baseline, figure.of))
			report["baseline"], report["difference"] = baseline, difference
		}
	}
	if r.Characters > 0 {
		report["characters"] = object{"reference": r.Characters, "errors": r.CharacterErrors}
	}
	if r.HasEntities {
		types := object{}
		for _, m := range r.Types {
			figures, estimates := matchesObject(m.Matches), r.estimateType(m.Type)
			for i, key := range [3]string{"precision", "recall", "f1"} {
				r.put(figures, key, estimates[i])
			}
			types[m.Type] = figures
		}
		report["slots"], report["entities"], report["types"] = tallyObject(r.Slots), matchesObject(r.Entities), types
	}
	r.putConfidence(report, baseline, difference)
	return json.NewEncoder(w).Encode(report)
}

// putConfidence gives each column a "confidence" object, by unit. The figures of words stand beside "wer" as well.
func (r *Report) putConfidence(columns ...object) {
	for unit, b := range r.confidence {
		if b == nil {
			continue
		}
		within := func(column object) object {
			return child(child(column, "confidence"), unitNames[unit].many)
		}
		within(columns[0])["right"], within(columns[0])["wrong"] = b.Total.Right, b.Total.Wrong
		for _, figure := range r.confidenceFigures(unit) {
			for i, e := range figure.estimates {
				r.putTo(figure.decimals, within(columns[i]), figure.key, e)
				if unit == wordUnit {
					r.putTo(figure.decimals, columns[i], figure.key, e)
				}
			}
		}
	}
}

func child(parent object, key string) object {
	found, ok := parent[key].(object)
	if !ok {
		found = object{}
		parent[key] = found
	}
	return found
}

func (r *Report) put(into object, key string, e metrics.Estimate) { r.putTo(2, into, key, e) }

func (r *Report) putTo(decimals int, into object, key string, e metrics.Estimate) {
	rounded := func(x float64) json.Number { return json.Number(strconv.FormatFloat(x, 'f', decimals, 64)) }
	into[key] = rounded(e.Value)
	if r.hasIntervals() {
		into[key+"_interval"] = [2]json.Number{rounded(e.Low), rounded(e.High)}
	}
}

func tallyObject(t align.Tally) object {
	return object{
		"reference": t.Length(), "correct": t.Correct,
		"substitutions": t.Substitutions, "deletions": t.Deletions, "insertions": t.Insertions,
	}
}

func matchesObject(m metrics.Matches) object {
	return object{"reference": m.Reference, "found": m.Hypothesis, "correct": m.Correct}
}
