package survey

import (
	"context"
	"strings"

	"github.com/lattent/lattent/internal/archive"
)

func readArchive(s *subject) {
	a, err := archive.Open(s.Path)
	if s.failed(err) {
		s.Description = "SQLite database"
		return
	}
	defer a.Close()
	ctx := context.Background()
	warning, err := a.Verify(ctx)
	if s.failed(err) {
		return
	} else if warning != "" {
		s.note(warning)
	}
	contents, err := a.Contents(ctx, 0)
	if s.failed(err) {
		return
	}
	s.describeContents(contents)
	commonest, err := a.Entities(ctx, archive.Filter{}, 1)
	if s.failed(err) {
		return
	}
	s.suggest("list the names that it mentions most", "lattent", "entities", "--db", s.arg())
	if len(commonest) > 0 && !strings.HasPrefix(commonest[0].Text, "-") {
		s.suggest("search it", "lattent", "search", "--db", s.arg(), commonest[0].Text)
	}
	s.suggest("read it in a browser", "lattent", "serve", "--db", s.arg())
}

func (s *subject) describeContents(c archive.Contents) {
	s.count(c.Recordings, "recordings")
	s.count(c.Utterances, "utterances")
	if c.FirstDate != "" {
		s.fact("dates: %s to %s", c.FirstDate, c.LastDate)
	}
	if len(c.Types) > 0 {
		s.fact("types: %s", some(c.Types))
	}
	var fields []string
	for _, field := range c.Fields {
		fields = append(fields, field.Name)
	}
	if fields != nil {
		s.fact("metadata: %s", some(fields))
	}
	if c.BySound {
		s.fact("with a dictionary, to search by sound")
	}
}
