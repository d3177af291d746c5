package web

import (
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"strconv"
	"time"

	"github.com/lattent/lattent/internal/archive"
)

const largestBody = 32 << 10

// editing lets a request change the archive if the server allows that, and no other site has sent it.
func (s *server) editing(next http.HandlerFunc) http.HandlerFunc {
	protection := http.NewCrossOriginProtection()
	return func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !s.Edit:
			refuse(w, http.StatusForbidden, "the server was started without --edit")
		case protection.Check(r) != nil:
			refuse(w, http.StatusForbidden, "a page of another site may not change the archive")
		default:
			next(w, r)
		}
	}
}

func (s *server) serveCorrect(w http.ResponseWriter, r *http.Request) {
	// No form can send this type, and a script of another site must first ask leave, which is never given.
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != "application/json" {
		refuse(w, http.StatusUnsupportedMediaType, "a correction must be sent as application/json")
		return
	}
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(slowestClient))
	var asked struct {
		archive.Correction
		Everywhere bool `json:"everywhere"`
	}
	asked.Correction = archive.NewCorrection(archive.OfWords)
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, largestBody))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&asked); err != nil {
		refuse(w, http.StatusBadRequest, "the correction cannot be read: "+err.Error())
	} else if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		refuse(w, http.StatusBadRequest, "send one correction at a time")
	} else if asked.Everywhere == (asked.Recording != "") {
		refuse(w, http.StatusBadRequest, "a correction needs either recording or everywhere")
	} else {
		s.edit(w, func(writer *archive.Writer) (archive.Correction, error) { return writer.Correct(asked.Correction) })
	}
}

func (s *server) serveUndo(w http.ResponseWriter, r *http.Request) {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		refuse(w, http.StatusBadRequest, "a correction's id is a whole number")
		return
	}
	s.edit(w, func(writer *archive.Writer) (archive.Correction, error) { return writer.Undo(id) })
}

func (s *server) edit(w http.ResponseWriter, work func(*archive.Writer) (archive.Correction, error)) {
	s.writing.Lock()
	defer s.writing.Unlock()
	var done archive.Correction
	err := s.Archive.Edit(func(writer *archive.Writer) (err error) {
		done, err = work(writer)
		return err
	})
	if err != nil && statusOf(err) == http.StatusInternalServerError {
		s.Warn(err.Error())
		refuse(w, http.StatusInternalServerError, "the archive cannot be changed; the server's messages say why")
		return
	}
	s.answer(w, done, err)
}
