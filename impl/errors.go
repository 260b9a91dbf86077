package impl

import (
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"
)

// ErrRefused matches, with [errors.Is], the error of any pricer that declines a
// valid option. A refusal is an honest answer; every other error is a failure.
var ErrRefused = errors.New("refused")

// InputError reports input that describes no option, or names nothing known.
type InputError struct {
	Field   string // the input at fault, such as "vol2" or "scheme"
	Problem string // what is wrong with it, and what would be right
}

func (e *InputError) Error() string { return e.Field + ": " + e.Problem }

func invalid(field, format string, args ...any) error {
	return &InputError{Field: field, Problem: fmt.Sprintf(format, args...)}
}

// RefusalError reports a valid option that a scheme or a pricer cannot take.
type RefusalError struct {
	By       string // the scheme or pricer
	Reason   string // the cause and the way out
	MinSteps int    // a step count that would do, or 0 if none is known
}

func (e *RefusalError) Error() string { return e.By + ": " + e.Reason }

// Unwrap returns [ErrRefused].
func (e *RefusalError) Unwrap() error { return ErrRefused }

// LimitError reports work that an engine refused before allocating anything.
type LimitError struct {
	Engine string
	Steps  int
	Need   Cost   // what the job would take
	Limit  Cost   // what was allowed
	Advice string // the way out
}

func (e *LimitError) Error() string {
	over := fmt.Sprintf("%.3g nodes", e.Limit.Nodes)
	if e.Need.Bytes > e.Limit.Bytes {
		over = byteSize(e.Limit.Bytes)
	}
	need := fmt.Sprintf("%.3g nodes and %s", e.Need.Nodes, byteSize(e.Need.Bytes))
	if e.Need.Nodes > 1e300 {
		need = "more than 1e+300 nodes"
	}
	return fmt.Sprintf("%s at %d steps needs %s, over the limit of %s: %s", e.Engine, e.Steps, need, over, e.Advice)
}

// Unwrap returns [ErrRefused].
func (e *LimitError) Unwrap() error { return ErrRefused }

func byteSize(n float64) string {
	if n >= 1<<62 {
		return fmt.Sprintf("%.3g bytes", n)
	}
	return humanize.IBytes(uint64(n))
}
