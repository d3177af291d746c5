package web

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/export"
)

const (
	// A download is made whole before it is sent, so that a fault never leaves half of one.
	largestDownload = 256 << 20
	// downloadPatience multiplies the time limit of a query.
	downloadPatience = 10
)

var errTooLarge = fmt.Errorf("%w: the file would be larger than %d MB; narrow the search, or use lattent search --all", archive.ErrQuery, largestDownload>>20)

// A download is a file, with the way to write it.
type download struct {
	name, mediaType string
	write           func(context.Context, *bufio.Writer) error
}

var rowTypes = map[string]string{"csv": "text/csv", "json": "application/json", "jsonl": "application/jsonl"}

// planDownload returns nil for a wrong name.
func (s *server) planDownload(what string, p *parameters) *download {
	a := s.Archive
	asRows := func(write func(context.Context, *export.Rows) error) *download {
		format := p.choice("format", "csv", "json", "jsonl")
		return &download{what + "." + format, rowTypes[format], func(ctx context.Context, w *bufio.Writer) error {
			rows := export.NewRows(w, format)
			if err := write(ctx, rows); err != nil {
				return err
			}
			return rows.Finish()
		}}
	}
	switch what {
	case "hits":
		query := p.query()
		query.Limit = archive.All
		return asRows(func(ctx context.Context, rows *export.Rows) (err error) {
			if rows.Fields, _, err = a.Check(ctx, query.Filter); err != nil {
				return err
			}
			rows.HitHeader()
			_, err = a.Each(ctx, query, func(h archive.Hit) error {
				rows.Hit(h, false)
				return rows.Err
			})
			return err
		})
	case "corrections":
		recording := p.text("recording")
		return asRows(func(ctx context.Context, rows *export.Rows) error {
			all, err := a.Corrections(ctx, recording)
			rows.Corrections(all)
			return err
		})
	case "recording":
		recording, page := p.required("recording"), archive.Page{Limit: archive.All, Uncorrected: p.flag("uncorrected")}
		format, _ := export.Find(p.choice("format", export.Names()...))
		return &download{strings.ReplaceAll(recording, "/", "-") + format.Extension, format.MediaType, func(ctx context.Context, w *bufio.Writer) error {
			transcript, err := a.Transcript(ctx, recording, page)
			if err != nil {
				return err
			}
			return format.Write(w, &transcript)
		}}
	}
	return nil
}

func (s *server) serveDownload(w http.ResponseWriter, r *http.Request) {
	p := readParameters(r.URL.RawQuery)
	d := s.planDownload(r.PathValue("what"), p)
	if !accept(w, p, d != nil) {
		return
	}
	var file bytes.Buffer
	err := s.turns.take(r.Context(), downloadPatience*s.Timeout, func(ctx context.Context) error {
		buffered := bufio.NewWriter(bounded{&file})
		if err := d.write(ctx, buffered); err != nil {
			return err
		}
		return buffered.Flush()
	})
	if err != nil {
		s.fail(w, err)
		return
	}
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": d.name}))
	w.Header().Set("Content-Type", d.mediaType+"; charset=utf-8")
	_, _ = io.Copy(w, &file) // the client may have left
}

type bounded struct{ file *bytes.Buffer }

func (b bounded) Write(data []byte) (int, error) {
	if b.file.Len()+len(data) > largestDownload {
		return 0, errTooLarge
	}
	return b.file.Write(data)
}
