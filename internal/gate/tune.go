package gate

import (
	"context"
	"math"
	"time"
)

const (
	// A visit takes mostRuns runs of each side if they fit into visitTime.
	mostRuns  = 5
	visitTime = 100 * time.Millisecond
	// longRun is the length beyond which a run is not made longer still.
	longRun = 100 * time.Millisecond
	// mostIterations is the testing package's own limit.
	mostIterations = 1e9
)

// tune chooses how many iterations make a run of a benchmark, and how many runs
// a visit. Both sides get the same, so that a cost spread over the iterations
// weighs the same in each.
func (s *sampler) tune(ctx context.Context, suite *suite, b *benchmark) error {
	// The slower side sets the pace, or a great slowdown would eat the budget.
	side := base
	if b.first[head].values["sec/op"] > b.first[base].values["sec/op"] {
		side = head
	}
	// perOp is the best of a few tries; overhead is the time that a run takes beside what it measures.
	var overhead float64
	try := func(n int) (perOp float64, err error) {
		perOp, overhead = math.Inf(1), math.Inf(1)
		for tries, start := 0, s.now(); tries < 3 && s.now().Sub(start) < visitTime; tries++ {
			began := s.now()
			got, err := s.measure(ctx, suite, b, side, n)
			if err != nil {
				return 0, err
			}
			perOp = min(perOp, got.values["sec/op"])
			overhead = min(overhead, s.now().Sub(began).Seconds()-float64(n)*got.values["sec/op"])
		}
		return perOp, nil
	}
	fill := func(seconds, perOp float64) int {
		if perOp <= 0 { // the benchmark hides its time
			return 1
		}
		return int(min(max(1, math.Round(seconds/perOp)), mostIterations))
	}

	perOp := b.first[side].values["sec/op"]
	n := fill(s.Benchtime.Seconds(), perOp)
	if b.iterations, b.runs = n, 1; perOp <= 0 || perOp > longRun.Seconds() {
		return nil
	}
	perOp, err := try(n)
	if err != nil {
		return err
	}
	// A run that is dear to set up may as well measure for longer.
	idle := overhead
	length := max(s.Benchtime.Seconds(), min(idle/10, longRun.Seconds()))

	// A benchmark that times its own set-up gets cheaper per iteration as they
	// multiply. Go on until it stops, or the loop itself would go unmeasured.
	for diluting := false; float64(n)*perOp < longRun.Seconds() && 4*n <= mostIterations; diluting = true {
		longer, err := try(4 * n)
		if err != nil {
			return err
		}
		if longer > 0.45*perOp && !diluting {
			n = 1
			break
		}
		was := perOp
		if n, perOp = 4*n, longer; longer > 0.7*was {
			break
		}
	}
	b.iterations = max(n, fill(length, perOp))
	pair := 2 * (float64(b.iterations)*perOp + idle)
	b.runs = int(max(1, min(visitTime.Seconds()/pair, mostRuns)))
	return nil
}
