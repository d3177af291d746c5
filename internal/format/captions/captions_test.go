package captions

import (
	"io"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/format/transcript"
	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

type parser struct {
	detect func([]byte) bool
	open   func(io.Reader, string, func(string)) *transcript.Reader
}

var (
	cues = parser{DetectCues, NewCueReader}
	ttml = parser{DetectTTML, NewTTMLReader}
	ohms = parser{DetectOHMS, NewOHMSReader}
	rows = parser{DetectRows, NewRowReader}
)

func (p parser) read(text string) string {
	return ft.Written(p.open(strings.NewReader(text), "x", nil))
}

const (
	one = "00:00:01,000 --> 00:00:02,000\n"
	two = "00:00:02,000 --> 00:00:03,000\n"
)

var files = []struct {
	name string
	parser
	text, want string
}{
	{"plain", cues, "1\n" + one + "In\n\n2\n" + two + "1957\n\n", "[||] In@1-2 1957@2-3"},
	{"no blank lines", cues, "1\n" + one + "1957\n2\n" + two + "b", "[||] 1957@1-2 b@2-3"},
	{"no numbers", cues, one + "1957\n" + two + "b\n", "[||] 1957@1-2 b@2-3"},
	{"double spaced", cues, "1\n\n" + one + "\na\n\n\n2\n\n" + two + "\nb\n", "[||] a@1-2 b@2-3"},
	{"other arrows and marks", cues, "0:00:01.0-->0:00:02:000\na\n\n00:02,000 -> 00:03 X1:4\nb", "[||] a@1-2 b@2-3"},
	{"SBV", cues, "0:00:01.000,0:00:02.000\na\n\n0:00:02.000,0:00:03.000\nb\n", "[||] a@1-2 b@2-3"},
	{"tags", cues, one + `{\an8}<font color="red"><i>AT&T</i>&amp;co</font>` + "\n\n" + two + "<inaudible>", "[||] AT&T&co@1-2 !<inaudible>@2-3"},
	{"said twice", cues, one + "No!\n\n" + two + "No!\n", "[||] No!@1-2 No!@2-3"},
	{"sounds", cues, one + "(laughs)\n\n" + two + "[Applause]\n", "[||] !(laughs)@1-2 ![Applause]@2-3"},
	{"speakers", cues, one + ">> ANN LEE: Yes.\n\n" + two + ">> No.\n\n00:03,0 --> 00:04,0\n[SPEAKER_01]: So\n",
		"[||ANN LEE] Yes.@1-2\n[||] No.@2-3\n[||SPEAKER_01] So@3-4"},
	{"two in a cue", cues, one + "BO: Hi.\nAL: Hi.\n", "[||BO] Hi.~1-1.5\n[||AL] Hi.~1.5-2"},
	{"a colon in speech", cues, one + "HE SAID: GO\n", "[||] HE~1-1.25 SAID:~1.25-1.75 GO~1.75-2"},
	{"Japanese", cues, one + "東京で\n会議。\n", "[||] 東京で~1-1.5+会議。~1.5-2"},
	{"a space that does not break", cues, one + "ANN:\u00a0Oslo\n", "[||ANN] Oslo@1-2"},
	{"a broken cue", cues, "1\n" + one + "a\n\n2\n00:00:0x,000 --> 00:00:03,000\nb\n\n3\n00:00:02,500 --> 00:00:03,000\nc\n",
		`x:6: the cue's times "00:00:0x,000 --> 00:00:03,000" cannot be read; its words are kept without them` + "\n[||] a@1-2 b~2-2.5 c@2.5-3"},
	{"WebVTT", cues, "WEBVTT - title\nLanguage: nb\n\nNOTE a\nb --> c\n\nSTYLE\n::cue {}\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v.loud Ann>Oslo</v>\n\n" +
		"00:02.000 --> 00:03.000\n<v Bo><ruby>東<rt>ひがし</rt></ruby>", "[nb||Ann] Oslo@1-2\n[nb||Bo] 東@2-3"},
	{"rolling", cues, "WEBVTT\n\n00:01.000 --> 00:03.000\n \nin<00:02.000><c> Oslo</c>\n\n00:03.000 --> 00:03.010\nin Oslo\n \n\n" +
		"00:03.010 --> 00:05.000\nin Oslo\nnow<00:04.000><c> too</c>\n", "[||] in~1-2 Oslo~2-3 now~3.01-4 too~4-5"},
	{"highlighted", cues, one + "<u>In</u> Oslo\n\n00:02,0 --> 00:02,5\nIn Oslo\n\n00:02,5 --> 00:03,0\nIn <u>Oslo</u>\n", "[||] In@1-2 Oslo@2.5-3"},
	{"TTML", ttml, `<?xml version="1.0"?><tt:tt xml:lang="fr" ttp:frameRate="25" ttp:tickRate="10000000"><head><ttm:agent xml:id="a"><ttm:name>Ann</ttm:name></ttm:agent></head>
		<body><div begin="1s"><p begin="00:00:00:00" end="00:00:00:25" ttm:agent="a">l&apos;<span>&#201;té</span></p>
		<p begin="10000000t" dur="1000ms"><span begin="0.5s" end="1s">b</span><br/></p></div></body></tt:tt>`, "[fr||Ann] l'Été@1-2 b@2.5-3"},
	{"TTML with faults", ttml, "<!DOCTYPE tt [<!ENTITY e SYSTEM 'file:///x'>]><tt><body>\n<p begin='1s' end='2s'>&e;\n<p begin='2s' end='3s'>b</p></body>",
		"[||] &e;@1-2 b@2-3\nx:1: the XML defines entities, which are not expanded\nx:3: <p> of line 2 is not closed"},
	{"OHMS", ohms, "<ROOT><record><sync>2:|3(1)</sync><language>English</language><duration>0:02:01</duration><transcript>AL: Where?[[footnote]]1[[/footnote]]\n\nBO: Oslo.\n" +
		"[[footnotes]]a[[/footnotes]]</transcript></record></ROOT>", "[en||AL] Where?~0-2.45\n[en||BO] Oslo.@120-121"},
	{"OHMS with cues", ohms, "<ROOT><record><vtt_transcript>WEBVTT\n\n00:01.000 --&gt; 00:02.000\n&lt;v Al&gt;Oslo</vtt_transcript></record></ROOT>", "[||Al] Oslo@1-2"},
	{"TSV", rows, "start\tend\ttext\n1000\t2000\tOslo\n2000\t2000\t\n", "[||] Oslo@1-2"},
	{"whisper.cpp's CSV", rows, "start,end,speaker,text\n1000,2000,0,\" \"\"Oslo,\"\"\"\n", `[||0] "Oslo,"@1-2`},
	{"whisper-timestamped's CSV", rows, "\"Oslo,\",1.0,2.0\n", "[||] Oslo,@1-2"},
	{"printed", rows, "[00:01.000 --> 00:02.000]  a\n[2.00s -> 3.00s] b\n", "[||] a@1-2 b@2-3"},
	{"LRC", rows, "[by:whisper.cpp]\n[00:01.00] a\n[00:01.50] b\n", "[||] a~1-1.5 b~1.5-1.64"},
}

func TestFiles(t *testing.T) {
	for _, f := range files {
		ft.Equal(t, f.name+" is detected", f.detect([]byte(f.text)), true)
		ft.Equal(t, f.name, f.read(f.text), f.want)
	}
}

func TestSentencesStayWholeOverCues(t *testing.T) {
	var text strings.Builder
	for i := range 60 {
		text.WriteString(one + "Number " + strings.Repeat("x", i+1) + " went with Mr.\n\n" + two + "Kofi Annan to the talks.\n\n")
	}
	for _, l := range ft.All(t, cues.open(strings.NewReader(text.String()), "x", nil)) {
		if said := ft.Text(l); !strings.HasPrefix(said, "Number") || !strings.HasSuffix(said, "talks.") || l.ID == "x" {
			t.Errorf("%s is %q", l.ID, said)
		}
	}
}

func TestDeepXMLIsRefused(t *testing.T) {
	ft.Equal(t, "error", ttml.read("<tt>"+strings.Repeat("<div>", 1000)), "x:1: the XML is nested past the limit of 100 levels")
}

func fuzz(f *testing.F, p parser) {
	for _, file := range files {
		f.Add(file.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if shown := p.read(text); !strings.HasPrefix(shown, "[") && !strings.HasPrefix(shown, "x:") && shown != "" || strings.Contains(shown, "Inf") && !strings.Contains(text, "Inf") {
			t.Errorf("%q is no utterance and no placed fault", shown)
		}
	})
}

func FuzzCues(f *testing.F) { fuzz(f, cues) }
func FuzzTTML(f *testing.F) { fuzz(f, ttml) }
func FuzzOHMS(f *testing.F) { fuzz(f, ohms) }
func FuzzRows(f *testing.F) { fuzz(f, rows) }
