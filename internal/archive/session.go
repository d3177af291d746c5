package archive

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// A session runs statements in one transaction, and prepares each once. After an error it does nothing more.
type session struct {
	ctx      context.Context
	tx       *sql.Tx
	prepared map[string]*sql.Stmt
	err      error
}

// transact commits the work, unless it or the session fails.
func transact(ctx context.Context, db *sql.DB, work func(*session)) error {
	// The driver starts a goroutine for each statement that can be cancelled, so rows watch the context instead.
	tx, err := db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	s := &session{ctx: ctx, tx: tx, prepared: map[string]*sql.Stmt{}}
	if work(s); s.err != nil {
		_ = tx.Rollback() // the first error says more
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return s.err
	}
	return tx.Commit()
}

// ok notes an error, and reports whether there has been none.
func (s *session) ok(err error) bool {
	if s.err == nil {
		s.err = err
	}
	return s.err == nil
}

func (s *session) statement(query string) *sql.Stmt {
	if s.ok(s.ctx.Err()) && s.prepared[query] == nil {
		s.prepared[query], s.err = s.tx.Prepare(query)
	}
	return s.prepared[query]
}

// exec returns the id of the last row that was inserted.
func (s *session) exec(query string, args ...any) (id int64) {
	if statement := s.statement(query); s.err == nil {
		if result, err := statement.Exec(args...); s.ok(err) {
			id, s.err = result.LastInsertId()
		}
	}
	return id
}

// get reads the one row that a quick look-up gives, and reports whether there is one.
func (s *session) get(query string, args []any, into ...any) bool {
	statement := s.statement(query)
	if s.err != nil {
		return false
	}
	err := statement.QueryRow(args...).Scan(into...)
	return !errors.Is(err, sql.ErrNoRows) && s.ok(misfit(err))
}

// rows yields once for each row, after reading it into some variables.
func (s *session) rows(query string, args []any, into ...any) func(yield func() bool) {
	return func(yield func() bool) {
		statement := s.statement(query)
		if s.err != nil {
			return
		}
		rows, err := statement.QueryContext(s.ctx, args...)
		if !s.ok(err) {
			return
		}
		defer rows.Close()
		for rows.Next() {
			if !s.ok(misfit(rows.Scan(into...))) || !yield() {
				return
			}
		}
		s.ok(rows.Err())
	}
}

// misfit blames the file for a value of the wrong type, for which package sql has no error of its own.
func misfit(err error) error {
	if err != nil && strings.HasPrefix(err.Error(), "sql: Scan error") {
		return fmt.Errorf("%w: %w", errDamaged, err)
	}
	return err
}

func with(args ...any) []any { return args }
