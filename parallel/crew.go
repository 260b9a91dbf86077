package parallel

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// maxWorkers bounds the goroutines, and the buffers that each has.
const maxWorkers = 256

// patience is how long a thread with nothing to do stays awake. It is about what
// falling asleep and waking would cost, so waiting never wastes more than twice
// the least possible, whether the other cores are idle or busy.
const patience = 100 * time.Microsecond

// crew runs the independent pieces of each block. The caller works too, and takes
// every piece that no one else has begun, so it never waits for a thread that
// has not been given a core.
type crew struct {
	size int // the most threads to use, the caller's included

	task      piecework
	unclaimed atomic.Uint64 // the first such piece in the high half, and their count in the low
	undone    atomic.Int32
	done      sync.WaitGroup // counts as undone does, for a caller that must sleep
	panicked  atomic.Pointer[any]

	ledger   ledger
	quickest atomic.Int64 // the least time that a piece of this block took

	hired   int
	wake    chan struct{}
	leaving atomic.Bool
	gone    sync.WaitGroup
}

// piecework is a block of work in pieces. No two calls at once have the same worker.
type piecework interface{ do(piece, worker int) }

// run calls task.do for each piece, and returns when all are done.
func (c *crew) run(task piecework, pieces int) {
	if c.size == 1 || pieces == 1 || c.ledger.resting(time.Now()) {
		for piece := range pieces {
			task.do(piece, 0)
		}
		return
	}
	start := time.Now()
	c.task = task
	c.quickest.Store(math.MaxInt64)
	c.done.Add(pieces)
	c.undone.Store(int32(pieces))
	c.unclaimed.Store(uint64(pieces))
	c.call(min(c.size, pieces) - 1)
	c.work(0)
	spin(func() bool { return c.undone.Load() == 0 })
	c.done.Wait()
	// Pieces are of a size, so the quickest shows what they take undisturbed.
	c.ledger.record(start, time.Now(), time.Duration(c.quickest.Load())*time.Duration(pieces))
	if p := c.panicked.Swap(nil); p != nil {
		panic(*p) // from the caller's own function, and so theirs to recover
	}
}

// call sees that the given number of other threads are awake.
func (c *crew) call(threads int) {
	if c.hired == 0 {
		c.wake = make(chan struct{}, c.size)
		c.leaving.Store(false)
	}
	for c.hired < threads {
		c.hired++
		worker := c.hired
		c.gone.Go(func() { c.serve(worker) })
	}
	for len(c.wake) < threads {
		c.wake <- struct{}{}
	}
}

func (c *crew) serve(worker int) {
	for range c.wake {
		for spin(func() bool { return uint32(c.unclaimed.Load()) > 0 || c.leaving.Load() }) && !c.leaving.Load() {
			c.work(worker)
		}
	}
}

// work claims pieces until none is left. The caller takes them from one end and
// the others from the other, so that a piece tends to stay in one core's cache
// from block to block.
func (c *crew) work(worker int) {
	for left := c.unclaimed.Load(); uint32(left) > 0; left = c.unclaimed.Load() {
		piece, rest := left>>32, left+1<<32-1
		if worker == 0 {
			piece, rest = piece+uint64(uint32(left))-1, left-1
		}
		if c.unclaimed.CompareAndSwap(left, rest) {
			c.do(int(piece), worker)
		}
	}
}

func (c *crew) do(piece, worker int) {
	start := time.Now()
	defer func() {
		// Of two threads that race here, either's time will do.
		c.quickest.Store(min(c.quickest.Load(), int64(time.Since(start))))
		if p := recover(); p != nil {
			c.panicked.Store(new(p))
		}
		c.done.Done()
		c.undone.Add(-1)
	}()
	c.task.do(piece, worker)
}

// dismiss ends the other threads.
func (c *crew) dismiss() {
	if c.hired > 0 {
		c.leaving.Store(true)
		close(c.wake)
		c.gone.Wait()
		c.hired = 0
	}
}

// spin reports whether ready came true within [patience].
func spin(ready func() bool) bool {
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 1000 {
			if ready() {
				return true
			}
		}
	}
	return false
}
