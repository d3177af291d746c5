package survey

import (
	"path/filepath"
	"strings"
)

// readMedia is for a recording, or a folder of them.
func readMedia(s *subject) {
	s.note("Lattent reads a recogniser's output, and plays the recordings that lie in the folder of serve --audio")
	if s.members == nil {
		if found := textBeside(s.Path); found != "" {
			s.step("look at the transcript beside it", words("info", argument(found)))
			return
		}
	}
	s.suggest("if it is English, transcribe it into an archive; this needs the Python package, with its audio extra",
		"python", "-m", "lattent", "transcribe", "--model", "facebook/wav2vec2-base-960h", "--db", freeName(s.Path, ".db"), s.arg())
}

// textBeside returns a transcript that is named after a recording, or "".
func textBeside(recording string) string {
	name := filepath.Base(recording)
	var names []string
	for _, extension := range strings.Fields(".json .vtt .srt .ctm .tsv .txt") {
		names = append(names, strings.TrimSuffix(name, filepath.Ext(name))+extension, name+extension)
	}
	return firstFile(filepath.Dir(recording), names...)
}
