package archive

import (
	"cmp"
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
	pacer    *pacer // or nil
}

// A database is a pool of connections, or one of them.
type database interface {
	BeginTx(context.Context, *sql.TxOptions) (*sql.Tx, error)
}

// transact commits the work, unless it or the session fails.
func transact(ctx context.Context, db database, work func(*session)) error {
	return begin(ctx, db, work, (*sql.Tx).Commit)
}

// view is transact for work that leaves nothing behind.
func view(ctx context.Context, db database, work func(*session)) error {
	return begin(ctx, db, work, (*sql.Tx).Rollback)
}

func begin(ctx context.Context, db database, work func(*session), end func(*sql.Tx) error) error {
	// The driver starts a goroutine for each statement that can be cancelled, so rows watch the context instead.
	tx, err := db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // also after a panic, or closing the connection would wait for ever
	s := &session{ctx: ctx, tx: tx, prepared: map[string]*sql.Stmt{}}
	s.pacer, _ = ctx.Value(pacerKey{}).(*pacer)
	work(s)
	if s.err != nil {
		return cmp.Or(ctx.Err(), s.err)
	}
	return end(tx)
}

// script runs statements that have no arguments.
func (s *session) script(statements string) {
	if s.err == nil {
		_, s.err = s.tx.Exec(statements)
	}
}

// ok notes an error, and reports whether there has been none.
func (s *session) ok(err error) bool {
	if s.err == nil {
		s.err = err
	}
	return s.err == nil
}

// A pacer counts work in steps, each about as long as it takes to read a row.
type pacer struct {
	pause func()
	steps int
}

type pacerKey struct{}

// WithPause makes queries call pause after every few hundredths of a second's work, so that a server can let others by.
// The context is for one query at a time.
func WithPause(ctx context.Context, pause func()) context.Context {
	return context.WithValue(ctx, pacerKey{}, &pacer{pause: pause})
}

func (s *session) spend(steps int) {
	const stepsBetweenPauses = 5000
	if s.pacer == nil {
		return
	}
	s.pacer.steps += steps
	if s.pacer.steps >= stepsBetweenPauses {
		s.pacer.steps = 0
		s.pacer.pause()
	}
}

func (s *session) statement(query string) *sql.Stmt {
	s.spend(1)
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
	return !errors.Is(err, sql.ErrNoRows) && s.ok(asDamage(err))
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
			s.spend(1)
			if !s.ok(asDamage(rows.Scan(into...))) || !yield() {
				return
			}
		}
		s.ok(rows.Err())
	}
}

// asDamage blames the file for a value of the wrong type, for which package sql has no error of its own.
func asDamage(err error) error {
	if err != nil && strings.HasPrefix(err.Error(), "sql: Scan error") {
		return fmt.Errorf("%w: %w", errDamaged, err)
	}
	return err
}

func with(args ...any) []any { return args }
