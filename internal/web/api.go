package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/lattent/lattent/internal/archive"
)

// Limits of an answer.
const (
	mostRows       = 1000
	mostUtterances = 200
	mostValues     = 200 // of one field of the metadata
	mostWords      = 200 // whose alternatives are given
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
		query.Limit = p.limit(mostRows)
		return func(ctx context.Context) (any, error) { return a.Search(ctx, query) }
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
		page := archive.Page{Skip: p.index("skip"), Limit: p.limit(mostUtterances), Holding: p.text("holding")}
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
	}{s.Name, s.Audio != nil, contents}, err
}

func (s *server) serveAPI(w http.ResponseWriter, r *http.Request) {
	p := readParameters(r.URL.RawQuery)
	ask := s.plan(r.PathValue("endpoint"), p)
	if ask == nil {
		refuse(w, http.StatusNotFound, "there is no such endpoint")
		return
	}
	if err := p.finish(); err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	data, err := s.inTurn(r.Context(), ask)
	switch {
	case err != nil:
		s.fail(w, err)
	case len(data) > largestAnswer:
		refuse(w, http.StatusBadRequest, fmt.Sprintf("the answer is larger than %d MB; ask with a lower limit", largestAnswer>>20))
	default:
		send(w, http.StatusOK, "application/json", append(data, '\n'))
	}
}

// inTurn makes a call within the time limit, and returns its answer as JSON.
func (s *server) inTurn(ctx context.Context, ask call) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, s.Timeout)
	defer cancel()
	select {
	case s.turns <- struct{}{}:
		defer func() { <-s.turns }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	answer, err := ask(ctx)
	if err != nil {
		return nil, err
	}
	return json.Marshal(answer)
}

func (s *server) fail(w http.ResponseWriter, err error) {
	switch {
	case errors.Is(err, archive.ErrQuery):
		refuse(w, http.StatusBadRequest, err.Error())
	case errors.Is(err, archive.ErrNotFound):
		refuse(w, http.StatusNotFound, err.Error())
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		refuse(w, http.StatusServiceUnavailable, fmt.Sprintf("the query took more than %s; narrow it, or serve with a longer --timeout", s.Timeout))
	default:
		s.Warn(err.Error())
		refuse(w, http.StatusInternalServerError, "the archive cannot be read; the server's messages say why")
	}
}
