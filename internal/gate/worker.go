package gate

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// What the driver is called, and how it ends a reply.
const (
	driverTest = "TestLatticebenchGateDriver"
	endOfReply = "=== latticebench: ready"
)

// A request asks for the benchmarks of one function that match a pattern.
type request struct {
	function, benchtime, pattern, skip string // as for go test
	heap                               heap
}

// A heap is the state of memory in which a run starts. A run that allocates too
// little to start a collection mostly times page faults, since the runtime gives
// pages back after each of the collections that come between runs. It gets a
// warm heap, which a process has only until its first plain run.
type heap string

const (
	anyHeap   heap = "any"
	warmHeap  heap = "warm"
	plainHeap heap = "plain" // as under go test
)

// A runner runs benchmarks of one binary, for as long as one process lives.
type runner interface {
	// run returns what the benchmarks printed. After errCrashed, the next run
	// is in a new process.
	run(ctx context.Context, r request) ([]byte, error)
	// stop ends the process, if there is one.
	stop()
}

var errCrashed = errors.New("the test binary stopped")

// A worker is a runner that keeps a test binary waiting between requests. A
// sample then costs no process start, so the two sides can alternate within a
// millisecond or two, faster than most of a machine's moods.
type worker struct {
	bin   binary
	short bool

	cmd      *exec.Cmd
	kill     func()
	requests io.WriteCloser
	pipe     *os.File
	replies  *bufio.Reader
}

func (w *worker) run(ctx context.Context, r request) (reply []byte, err error) {
	if w.cmd == nil {
		// TestMain may print Unit lines, so they are part of the first reply.
		if reply, err = w.start(ctx); err != nil {
			return reply, err
		}
	}
	// If the process has gone, reading tells more than this write's error.
	fmt.Fprintf(w.requests, "%q %q %q %q %q\n", r.function, r.benchtime, r.pattern, r.skip, r.heap)
	return w.read(ctx, reply)
}

func (w *worker) start(ctx context.Context) ([]byte, error) {
	cmd := shell{dir: w.bin.dir}.command(w.bin.path, "-test.run=^"+driverTest+"$", fmt.Sprint("-test.short=", w.short))
	pipe, childEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	cmd.Stdout, cmd.Stderr = childEnd, childEnd
	if w.requests, err = cmd.StdinPipe(); err == nil {
		w.kill, err = start(ctx, cmd)
	}
	if err = errors.Join(err, childEnd.Close()); err != nil {
		return nil, errors.Join(err, pipe.Close())
	}
	w.cmd, w.pipe, w.replies = cmd, pipe, bufio.NewReader(pipe)
	return w.read(ctx, nil)
}

// read appends one reply to text.
func (w *worker) read(ctx context.Context, text []byte) ([]byte, error) {
	// A child of the benchmark may hold the pipe open after the kill.
	pipe := w.pipe
	defer context.AfterFunc(ctx, func() { _ = pipe.SetReadDeadline(time.Now()) })()
	for {
		line, err := w.replies.ReadBytes('\n')
		if string(bytes.TrimSpace(line)) == endOfReply {
			return text, nil
		}
		text = append(text, line...)
		if err != nil {
			w.stop()
			if ctx.Err() != nil {
				return text, ctx.Err()
			}
			return text, errCrashed
		}
	}
}

// stop lets the binary leave by itself, so that its TestMain can clean up, and
// kills it if it lingers. How it ends has no bearing on the samples taken.
func (w *worker) stop() {
	if w.cmd == nil {
		return
	}
	lingering := time.AfterFunc(500*time.Millisecond, w.kill)
	_ = w.requests.Close()
	_ = w.cmd.Wait()
	lingering.Stop()
	w.kill()
	_ = w.pipe.Close()
	w.cmd = nil
}
