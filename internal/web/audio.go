package web

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path"
	"strings"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/lines"
)

// audioFormats are those that browsers play, the smallest first. No other file is served.
var audioFormats = []struct{ extension, contentType string }{
	{".opus", "audio/ogg"}, {".ogg", "audio/ogg"}, {".m4a", "audio/mp4"}, {".mp3", "audio/mpeg"}, {".aac", "audio/aac"},
	{".flac", "audio/flac"}, {".wav", "audio/wav"}, {".webm", "video/webm"}, {".mp4", "video/mp4"},
}

func (s *server) serveAudio(w http.ResponseWriter, r *http.Request) {
	p := readParameters(r.URL.RawQuery)
	id := p.required("recording")
	if err := p.finish(); err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	if s.Audio == nil {
		refuse(w, http.StatusNotFound, "the server was started without --audio")
		return
	}
	var recordings []archive.Recording
	if _, err := s.inTurn(r.Context(), func(ctx context.Context) (_ any, err error) {
		recordings, err = s.Archive.Recordings(ctx, archive.Filter{Recording: id}, 0, 1)
		return nil, err
	}); err != nil {
		s.fail(w, err)
		return
	}
	for _, recording := range recordings {
		for _, name := range []string{recording.Metadata["audio"], recording.ID} {
			if name != "" && s.sendAudio(w, r, name) {
				return
			}
		}
	}
	refuse(w, http.StatusNotFound, fmt.Sprintf("the audio folder has no file for the recording %s", lines.Quote(id)))
}

// sendAudio sends the file of a name that may lack its extension, and reports whether there is one.
// The root refuses any path or link that leads out of it.
func (s *server) sendAudio(w http.ResponseWriter, r *http.Request, name string) bool {
	for _, format := range audioFormats {
		candidates := []string{name + format.extension, name + strings.ToUpper(format.extension)}
		if strings.EqualFold(path.Ext(name), format.extension) {
			candidates = append(candidates, name)
		}
		for _, candidate := range candidates {
			info, err := s.Audio.Stat(candidate)
			if err != nil || !info.Mode().IsRegular() { // opening a pipe would hang
				continue
			}
			var file *os.File
			if file, err = s.Audio.Open(candidate); err != nil {
				s.Warn(err.Error())
				continue
			}
			w.Header().Set("Content-Type", format.contentType)
			http.ServeContent(w, r, "", info.ModTime(), file)
			file.Close()
			return true
		}
	}
	return false
}
