package archive

import "time"

// A queue stores parts in batches, on a goroutine of its own.
type queue struct {
	parts   chan *part
	stopped chan struct{}
	err     error // set before stopped closes
}

// Add stores an entry soon, with no source, in place of any with its id. An error may be about an earlier one, and
// ends the writing.
func (w *Writer) Add(e *Entry) error { return w.enqueue(&part{entries: []*Entry{e}}) }

func (w *Writer) enqueue(p *part) error {
	if w.queue == nil {
		const waiting = 256
		q := &queue{parts: make(chan *part, waiting), stopped: make(chan struct{})}
		w.queue = q
		go func() {
			defer close(q.stopped)
			q.err = w.storeQueue(q.parts)
		}()
	}
	select {
	case w.queue.parts <- p:
		return nil
	case <-w.queue.stopped:
		return w.queue.err
	}
}

// Large batches are cheaper for the index. The first are small, so that a short run stores while it decodes.
const (
	smallestBatch = 128 // utterances
	largestBatch  = 2048
	longestWait   = 2 * time.Second
)

func (w *Writer) storeQueue(parts <-chan *part) error {
	for stored, open := 0, true; open; {
		var batch []*part
		size, wanted, due := 0, min(max(stored/4, smallestBatch), largestBatch), time.After(longestWait)
		for open && size < wanted {
			select {
			case p := <-parts:
				open = p != nil
				if open {
					batch, size = append(batch, p), size+len(p.entries)
				}
			case <-due:
				wanted = 0
			}
		}
		if err := w.store(batch); err != nil {
			return err
		}
		stored += size
	}
	return nil
}

// Flush waits until all that was added is stored.
func (w *Writer) Flush() error {
	q := w.queue
	if q == nil {
		return nil
	}
	if q.parts != nil {
		close(q.parts)
		<-q.stopped
		q.parts = nil
	}
	if q.err == nil {
		w.queue = nil
	}
	return q.err
}
