package web

import (
	"context"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/catalogue"
	"github.com/lattent/lattent/internal/fileio/lines"
)

type mediaFormat struct{ extension, contentType string }

// mediaFormats are those that browsers play, the smallest first. No other file is served.
var mediaFormats = []mediaFormat{
	{".opus", "audio/ogg"}, {".ogg", "audio/ogg"}, {".m4a", "audio/mp4"}, {".mp3", "audio/mpeg"}, {".aac", "audio/aac"},
	{".flac", "audio/flac"}, {".wav", "audio/wav"}, {".webm", "video/webm"}, {".mp4", "video/mp4"},
	{".m4v", "video/mp4"}, {".mov", "video/mp4"}, {".ogv", "video/ogg"}, {".mkv", "video/x-matroska"},
}

// formatOf returns -1 for a file of no format.
func formatOf(name string) int {
	return slices.IndexFunc(mediaFormats, func(f mediaFormat) bool { return strings.EqualFold(path.Ext(name), f.extension) })
}

// A mediaError says why a recording cannot be played.
type mediaError string

func (e mediaError) Error() string { return string(e) }

// findMedia returns the path of a recording's file. The root refuses any path or link that leads out of it.
func (s *server) findMedia(ctx context.Context, id string) (string, error) {
	if s.Audio == nil {
		return "", mediaError("the server was started without --audio")
	}
	recordings, err := s.Archive.Recordings(ctx, archive.Filter{Recording: id}, 0, 1)
	if err != nil {
		return "", err
	}
	missing := "the audio folder has no file for the recording " + lines.Quote(id)
	if len(recordings) == 0 {
		return "", mediaError(missing + ", which is not in the archive")
	}
	for _, name := range []string{recordings[0].Metadata["audio"], id, catalogue.MediaName(id)} {
		if name == "" {
			continue
		}
		found := s.filesAt(name)
		if found == nil {
			found = slices.DeleteFunc(s.listing.find(s.Audio.FS(), name), func(file string) bool { return !s.isFile(file) })
		}
		if other := slices.IndexFunc(found, func(file string) bool { return path.Dir(file) != path.Dir(found[0]) }); other > 0 {
			return "", mediaError(fmt.Sprintf("both %s and %s may be the recording %s; give its path in the metadata's column audio", found[0], found[other], lines.Quote(id)))
		} else if len(found) > 0 {
			return slices.MinFunc(found, func(a, b string) int { return formatOf(a) - formatOf(b) }), nil
		}
	}
	return "", mediaError(missing)
}

// filesAt returns the media whose path is a name, which may lack its extension.
func (s *server) filesAt(name string) (found []string) {
	candidates := []string{name}
	for _, format := range mediaFormats {
		candidates = append(candidates, name+format.extension, name+strings.ToUpper(format.extension))
	}
	for _, candidate := range candidates {
		if formatOf(candidate) >= 0 && s.isFile(candidate) {
			found = append(found, candidate)
		}
	}
	return found
}

func (s *server) isFile(name string) bool {
	info, err := s.Audio.Stat(name)
	return err == nil && info.Mode().IsRegular() // opening a pipe would hang
}

// A listing has the media of a folder and its subfolders, by their names in composed Unicode and without extensions.
type listing struct {
	mutex sync.Mutex
	files map[string][]string
	stale time.Time
}

func stemOf(name string) string {
	name = norm.NFC.String(strings.ReplaceAll(name, `\`, "/"))
	if formatOf(name) >= 0 {
		return strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

// find returns the files whose paths end in a name. It spends at most a tenth of the time on listing the folder again.
func (l *listing) find(folder fs.FS, name string) (found []string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if began := time.Now(); began.After(l.stale) {
		l.files = map[string][]string{}
		_ = fs.WalkDir(folder, ".", func(file string, _ fs.DirEntry, _ error) error { // a folder that cannot be read has no media
			if formatOf(file) >= 0 {
				key := path.Base(stemOf(file))
				l.files[key] = append(l.files[key], file)
			}
			return nil
		})
		l.stale = time.Now().Add(10 * time.Since(began))
	}
	wanted := stemOf(name)
	for _, file := range l.files[path.Base(wanted)] {
		if strings.HasSuffix("/"+stemOf(file), "/"+wanted) {
			found = append(found, file)
		}
	}
	return found
}

func (s *server) describeMedia(ctx context.Context, id string) (any, error) {
	name, err := s.findMedia(ctx, id)
	if err != nil {
		return nil, err
	}
	contentType := mediaFormats[formatOf(name)].contentType
	return map[string]any{"type": contentType, "video": strings.HasPrefix(contentType, "video/")}, nil
}

func (s *server) serveMedia(w http.ResponseWriter, r *http.Request) {
	p := readParameters(r.URL.RawQuery)
	id := p.required("recording")
	if err := p.finish(); err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	var name string
	if err := s.turns.take(r.Context(), s.Timeout, func(ctx context.Context) (err error) {
		name, err = s.findMedia(ctx, id)
		return err
	}); err != nil {
		s.fail(w, err)
		return
	}
	file, err := s.Audio.Open(name)
	if err != nil {
		s.Warn(err.Error())
		refuse(w, http.StatusInternalServerError, "the recording's file cannot be read; the server's messages say why")
		return
	}
	defer file.Close()
	var modified time.Time
	if info, err := file.Stat(); err == nil {
		modified = info.ModTime()
	}
	w.Header().Set("Content-Type", mediaFormats[formatOf(name)].contentType)
	http.ServeContent(w, r, "", modified, file)
}
