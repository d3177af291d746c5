package formats

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/lattice/whisper"
)

// companionExtensions are those of what Whisper writes beside its JSON, and of the audio that it heard.
var companionExtensions = append(strings.Fields(".txt .srt .vtt .tsv"), input.AudioExtensions...)

// isCompanion reports whether a file in a folder only repeats the JSON transcript of the same name.
func isCompanion(path string) bool {
	extension := filepath.Ext(path)
	if !slices.Contains(companionExtensions, strings.ToLower(extension)) {
		return false
	}
	for _, stem := range []string{strings.TrimSuffix(path, extension), path} {
		if transcript, err := input.Open(stem + ".json"); err == nil {
			defer transcript.Close()
			return whisper.Detect(transcript.Head())
		}
	}
	return false
}
