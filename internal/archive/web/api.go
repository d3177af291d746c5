package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/export"
)

// Limits of an answer.
const (
	mostRows       = 1000
	mostUtterances = 200
	mostValues     = 200  // of one field of the metadata
	mostWords      = 200  // whose alternatives are given
	usuallyCounted = 2000 // hits
	largestAnswer  = 16 << 20
)

// A call asks the archive for what an endpoint gives.
type call = func(context.Context) (any, error)

// plan reads an endpoint's parameters, so that they can be checked before the work starts. It returns nil for a wrong name.
func (s *server) plan(endpoint string, p *parameters) call {
	a := s.Archive
	switch endpoint {
	case "archive":
		return s.describe
	case "search":
		query := p.query()
		query.Skip, query.Limit = p.index("skip"), p.limit(mostRows)
		return func(ctx context.Context) (any, error) { return a.Search(ctx, query) }
	case "hits":
		query := p.query()
		query.Skip, query.Limit, query.Count = p.index("skip"), p.limit(mostRows), p.whole("count", usuallyCounted, 1, archive.All)
		return func(ctx context.Context) (any, error) { return s.hits(ctx, query) }
	case "warnings":
		filter := p.filter()
		return func(ctx context.Context) (any, error) {
			_, warnings, err := a.Check(ctx, filter)
			return append([]string{}, warnings...), err
		}
	case "name":
		name, filter, limit := p.required("q"), p.filter(), p.limit(mostRows)
		return func(ctx context.Context) (any, error) { return a.NamePage(ctx, name, filter, limit) }
	case "corrections":
		recording := p.text("recording")
		return func(ctx context.Context) (any, error) { return a.Corrections(ctx, recording) }
	case "media":
		recording := p.required("recording")
		return func(ctx context.Context) (any, error) { return s.describeMedia(ctx, recording) }
	case "timeline":
		query := p.query()
		return func(ctx context.Context) (any, error) { return a.Timeline(ctx, query) }
	case "suggest":
		prefix, limit := p.required("q"), p.limit(mostRows)
		return func(ctx context.Context) (any, error) { return a.Suggest(ctx, prefix, limit) }
	case "entities":
		filter, limit := p.filter(), p.limit(mostRows)
		return func(ctx context.Context) (any, error) { return a.Entities(ctx, filter, limit) }
	case "together":
		name, filter, limit := p.required("q"), p.filter(), p.limit(mostRows)
		return func(ctx context.Context) (any, error) { return a.Together(ctx, name, filter, limit) }
	case "recordings":
		filter, skip, limit := p.filter(), p.index("skip"), p.limit(mostRows)
		return func(ctx context.Context) (any, error) { return a.Recordings(ctx, filter, skip, limit) }
	case "transcript":
		recording := p.required("recording")
		page := archive.Page{Skip: p.index("skip"), Limit: p.limit(mostUtterances), Holding: p.text("holding"), At: p.seconds("time")}
		return func(ctx context.Context) (any, error) { return a.Transcript(ctx, recording, page) }
	case "alternatives":
		id, position, words := p.required("id"), p.index("position"), p.whole("words", 1, 0, mostWords)
		return func(ctx context.Context) (any, error) { return a.Alternatives(ctx, id, position, words) }
	}
	return nil
}

func (s *server) describe(ctx context.Context) (any, error) {
	contents, err := s.Archive.Contents(ctx, mostValues)
	return struct {
		Name  string `json:"name"`
		Audio bool   `json:"audio"`
		archive.Contents
		Edit bool `json:"edit"`
	}{s.Name, s.Audio != nil, contents, s.Edit}, err
}

// hits is a page of a search with its total.
func (s *server) hits(ctx context.Context, query archive.Query) (_ any, err error) {
	page := struct {
		Hits []archive.Hit `json:"hits"`
		archive.Tally
	}{Hits: []archive.Hit{}}
	page.Tally, err = s.Archive.Each(ctx, query, func(h archive.Hit) error {
		page.Hits = append(page.Hits, h)
		return nil
	})
	return page, err
}

// accept refuses a request for what there is not, or with a wrong parameter.
func accept(w http.ResponseWriter, p *parameters, exists bool) bool {
	if !exists {
		refuse(w, http.StatusNotFound, "there is no such endpoint")
	} else if err := p.finish(); err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
	}
	return exists && p.err == nil
}

func (s *server) serveAPI(w http.ResponseWriter, r *http.Request) {
	p := readParameters(r.URL.RawQuery)
	ask := s.plan(r.PathValue("endpoint"), p)
	if !accept(w, p, ask != nil) {
		return
	}
	var value any
	err := s.turns.take(r.Context(), s.Timeout, func(ctx context.Context) (err error) {
		value, err = ask(ctx)
		return err
	})
	s.answer(w, value, err)
}

func (s *server) answer(w http.ResponseWriter, value any, err error) {
	var data []byte
	if err == nil {
		data, err = json.Marshal(value)
	}
	switch {
	case err != nil:
		s.fail(w, err)
	case len(data) > largestAnswer:
		refuse(w, http.StatusBadRequest, fmt.Sprintf("the answer is larger than %d MB; ask with a lower limit", largestAnswer>>20))
	default:
		send(w, http.StatusOK, "application/json", append(data, '\n'))
	}
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, archive.ErrQuery), errors.Is(err, archive.ErrCorrection), errors.Is(err, export.ErrNoTimes):
		return http.StatusBadRequest
	case errors.Is(err, archive.ErrNotFound), errors.As(err, new(mediaError)):
		return http.StatusNotFound
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

func (s *server) fail(w http.ResponseWriter, err error) {
	status := statusOf(err)
	if fault, ok := errors.AsType[*archive.SyntaxError](err); ok {
		data, _ := json.Marshal(map[string]any{"error": err.Error(), "column": fault.Column}) // both always have a form in JSON
		send(w, status, "application/json", append(data, '\n'))
		return
	}
	switch status {
	case http.StatusServiceUnavailable:
		refuse(w, status, fmt.Sprintf("the query took more than %s; narrow it, or serve with a longer --timeout", s.Timeout))
	case http.StatusInternalServerError:
		s.Warn(err.Error())
		refuse(w, status, "the archive cannot be read; the server's messages say why")
	default:
		refuse(w, status, err.Error())
	}
}
