package score

import (
	"io"
	"strings"
	"testing"
)

// FuzzFiles scores any two files, in any of the formats.
func FuzzFiles(f *testing.F) {
	f.Add(labelled, decoded)
	f.Add(labelled, "a [PER Kofi Annan] spoke\nb in [LOC Ghana]\n")
	f.Add("kofi (uh) { annan / an an / @ } (a)\n", "kofi annan (a -12)\n")
	f.Add(";; x\na 1 spk 0 2.5 <o,f0> kofi { annan / @ }\na 1 spk 3 4 IGNORE_TIME_SEGMENT_IN_SCORING\n", "a 1 0.0 0.5 kofi 0.9\na 1 3.5 0.1 uh 0.2\n")
	f.Add("a 1 0 1 kofi\na 1 * * <ALT_BEGIN>\na 1 1 1 annan\na 1 * * <ALT>\na 1 1 1 @\na 1 * * <ALT_END>\n", "a-0001 kofi\na-0002 annan\n")
	f.Fuzz(func(t *testing.T, reference, hypotheses string) {
		inFolder(t, "ref", reference, "hyp", hypotheses)
		report, err := Files("ref", "hyp", Options{})
		if err != nil {
			if !strings.Contains(err.Error(), "ref") && !strings.Contains(err.Error(), "hyp") {
				t.Errorf("%q names neither file", err)
			}
			return
		}
		if err := report.WriteJSON(io.Discard); err != nil { // it would refuse NaN
			t.Error(err)
		}
	})
}
