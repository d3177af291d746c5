package input

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/fileio/charset"
)

// Locate returns a path with its accents in the Unicode form that the disk has, which need not be that of a list.
func Locate(path string) string {
	if charset.IsASCII([]byte(path)) || exists(path) || filepath.Dir(path) == path {
		return path
	}
	folder := Locate(filepath.Dir(path))
	for _, name := range []string{filepath.Base(path), norm.NFD.String(filepath.Base(path)), norm.NFC.String(filepath.Base(path))} {
		if found := filepath.Join(folder, name); exists(found) {
			return found
		}
	}
	return path
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Printable returns a file's name in UTF-8 with composed accents, whatever the disk has.
func Printable(name string) string {
	var guessed *charset.Encoding
	return strings.ToValidUTF8(string(guessed.Word([]byte(name))), "\ufffd")
}

// Stem returns a file's name without its folder and extensions. Only short endings that begin with a letter
// count as extensions, so "call.2021.slf.gz" gives "call.2021".
func Stem(name string) string {
	name = Printable(name[strings.LastIndexAny(name, `/\`)+1:])
	for first := true; ; first = false {
		dot := strings.LastIndexByte(name, '.')
		if dot <= 0 {
			return name
		}
		extension := strings.ToLower(name[dot+1:])
		short := first && len(extension) >= 2 && len(extension) <= 4 && extension[0] >= 'a' && extension[0] <= 'z' &&
			strings.Trim(extension, "abcdefghijklmnopqrstuvwxyz0123456789") == ""
		if media := path.Ext(name[:dot]); extension == "words" && slices.Contains(MediaExtensions, strings.ToLower(media)) && media != name[:dot] {
			return strings.TrimSuffix(name[:dot], media) // whisper-timestamped's talk.mp3.words.json
		}
		if !short && !slices.Contains(knownExtensions, extension) {
			return name
		}
		name = name[:dot]
	}
}

var knownExtensions = strings.Fields(
	"gz zst bz2 slf lat htk txt text ctm conll conllu iob2 bio json jsonl plf mesh nbest mlf fst ark trn stm score srt vtt ttml mmif npy npz safetensors")

// MediaExtensions are those of the recordings that transcripts are made from.
var MediaExtensions = strings.Fields(`.wav .mp3 .m4a .aac .flac .ogg .oga .opus .wma .aif .aiff .au .sph .bwf .mp2 .amr
	.mp4 .m4v .webm .mov .mkv .avi .mpg .mpeg .mxf .wmv .flv .ogv .dv .ts`)
