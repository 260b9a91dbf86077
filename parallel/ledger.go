package parallel

import "time"

const (
	// mostSaved lets threads that have been paying ride out one stall.
	mostSaved = 20 * time.Millisecond
	// leastLoss is more than waking a thread costs, and less than a time slice.
	leastLoss = time.Millisecond
	// restPerLoss bounds what threads lose on a busy machine to about a twentieth.
	restPerLoss = 20
	longestRest = 250 * time.Millisecond
)

// ledger keeps account of the time that threads save. When other programs have
// the cores they lose time instead, because a block waits for a thread that was
// put aside halfway through its piece. The caller then works alone for a while.
type ledger struct {
	saved     time.Duration
	restUntil time.Time
}

func (l *ledger) resting(now time.Time) bool { return now.Before(l.restUntil) }

// record enters a block that threads ran from start to end, and that would have
// taken one of them the time alone.
func (l *ledger) record(start, end time.Time, alone time.Duration) {
	if l.saved = min(l.saved+alone-end.Sub(start), mostSaved); l.saved < -leastLoss {
		l.saved, l.restUntil = 0, end.Add(min(-restPerLoss*l.saved, longestRest))
	}
}
