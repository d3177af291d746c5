package format

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// A Folder sorts out the files of one input. People keep much else beside their transcripts, so what is plainly no
// input is skipped and counted. A file that is named by itself is never skipped.
type Folder struct {
	root           string
	taken, skipped int
	expected       int      // of the skipped: the logs and scores that every Kaldi decode folder has
	examples       []string // of the first kinds that were skipped
	kinds          []string
	copies         *Copies
	copied         int
	copyExample    string
	isDecode       map[string]bool // by path: it holds Kaldi's lat.N.gz
	decodes        []string        // the folders of those that were met
}

// NewFolder is for the streams that a walk of root yields.
func NewFolder(root string) *Folder { return &Folder{root: root, isDecode: map[string]bool{}} }

// isCopy notes a file that only repeats a richer one.
func (d *Folder) isCopy(stream *input.Stream, f *Format) bool {
	richer := d.copies.Richer(stream, f)
	if richer != "" {
		d.copied++
		d.copyExample = cmp.Or(d.copyExample, fmt.Sprintf("%s repeats %s", lines.Quote(filepath.Base(stream.Name)), lines.Quote(filepath.Base(richer))))
	}
	return richer != ""
}

// Pick returns the format of a stream, or nil if it is to be skipped. The error has the file's name.
func (d *Folder) Pick(stream *input.Stream) (*Format, error) {
	f, err := Detect(stream)
	return d.sort(stream, f, err)
}

// PickText is Pick for a command that reads only text and labelled corpora.
func (d *Folder) PickText(stream *input.Stream) (*Format, error) {
	f, err := Detect(stream)
	if err == nil && f.Kind != Text && f.Kind != Corpus {
		err = &Refusal{Kind: f.Kind, message: fmt.Sprintf("the file holds %s, and not text with a sentence to a line", f.Kind)}
	}
	return d.sort(stream, f, err)
}

func (d *Folder) sort(stream *input.Stream, f *Format, err error) (*Format, error) {
	if what := d.reasonToSkip(stream, f, err); what != "" {
		if what != staleJob && d.liesInDecode(stream) {
			d.expected++
		}
		d.skipped++
		const shown = 3
		if len(d.kinds) < shown && !slices.Contains(d.kinds, what) {
			d.kinds, d.examples = append(d.kinds, what), append(d.examples, fmt.Sprintf("%s (%s)", lines.Quote(stream.Below), what))
		}
		return nil, nil
	}
	d.taken++
	if err == nil && d.copies != nil && d.isCopy(stream, f) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%s:1: %w", stream.Name, err)
	}
	return f, nil
}

const staleJob = "left from a run with more jobs"

func (d *Folder) reasonToSkip(stream *input.Stream, f *Format, err error) string {
	refusal, refused := errors.AsType[*Refusal](err)
	if job := jobOf(stream.Below); job > 0 {
		decode := filepath.Dir(stream.Name)
		if !slices.Contains(d.decodes, decode) {
			d.decodes = append(d.decodes, decode)
		}
		if jobs := numJobs(decode); jobs > 0 && job > jobs {
			return staleJob
		}
	}
	switch {
	case stream.Below == "", err != nil && !refused, err == nil && f.Kind == Lattices && !kaldisTable.MatchString(stream.Below):
		return ""
	case refused && !refusal.Doubtful:
		return string(refusal.Kind)
	case refused:
		return ""
	case d.liesInDecode(stream):
		return "beside Kaldi's lattices"
	case f.Kind == Text && isNamedAsOtherText(path.Base(stream.Below)), f == kaldiScript && !isLatticeScript(stream):
		return "no transcript, by its name"
	}
	return ""
}

// Close warns of what was skipped. It is an error if that was everything, or if a decode folder lacks a job.
func (d *Folder) Close(warn func(string)) error {
	for _, decode := range d.decodes {
		if err := checkJobs(decode); err != nil {
			return err
		}
	}
	if d.copied == 1 {
		warn(fmt.Sprintf("%s: skipped 1 copy in another format: %s", d.root, d.copyExample))
	} else if d.copied > 1 {
		warn(fmt.Sprintf("%s: skipped %d copies in other formats; %s", d.root, d.copied, d.copyExample))
	}
	if d.skipped == 0 {
		return nil
	}
	examples := strings.Join(d.examples, ", ")
	if d.taken == 0 {
		return fmt.Errorf("%s: none of its files is an input, such as %s", d.root, examples)
	}
	if d.skipped == d.expected {
		return nil
	}
	if d.skipped == 1 {
		warn(fmt.Sprintf("%s: skipped 1 file that is no input: %s", d.root, examples))
	} else {
		warn(fmt.Sprintf("%s: skipped %d files that are no input, such as %s", d.root, d.skipped, examples))
	}
	return nil
}

// kaldisTable matches the tables of numbers that Kaldi's diagnostics leave, which can look like automata.
var kaldisTable = regexp.MustCompile(`(_tmp|phone_stats)\.\d+\.gz$|\.tra$`)

// liesInDecode reports whether a file lies at or under one of Kaldi's decode folders, whose logs, scores and
// transcripts for each weight all come from the lattices.
func (d *Folder) liesInDecode(stream *input.Stream) bool {
	folder := stream.Name
	for range strings.Count(stream.Below, "/") + 1 {
		folder = filepath.Dir(folder)
		is, known := d.isDecode[folder]
		if !known {
			_, err := os.Stat(filepath.Join(folder, "lat.1.gz"))
			is = err == nil
			d.isDecode[folder] = is
		}
		if is {
			return true
		}
	}
	return false
}

var (
	otherExtensions = strings.Fields(`.log .md .rst .sh .py .pl .bat .ps1 .js .css .conf .config .cfg .ini .yaml .yml .toml .url .nfo .cue
		.m3u .m3u8 .md5 .sha1 .sha256 .lst .list .dict .dic .lex .int .tra .htm .html .xml .bak .tmp .part`)
	otherStems = strings.Fields(`readme license licence copying notice changelog makefile md5sums sha256sums manifest-md5 manifest-sha256
		bagit bag-info num_jobs cmd frame_subsampling_factor segments utt2spk spk2utt utt2dur spk2gender reco2dur reco2file_and_channel`)
)

func isNamedAsOtherText(name string) bool {
	name = strings.ToLower(name)
	return slices.Contains(otherExtensions, path.Ext(name)) || slices.Contains(otherStems, strings.TrimSuffix(name, ".txt")) ||
		strings.HasSuffix(name, "~")
}

// isLatticeScript rules out the script files of a Kaldi data folder.
func isLatticeScript(stream *input.Stream) bool {
	return !slices.Contains([]string{"wav.scp", "feats.scp", "cmvn.scp", "vad.scp"}, path.Base(stream.Below))
}
