package gate

import (
	"regexp"
	"strings"
	"time"

	"github.com/latticebench/latticebench/internal/results"
	"github.com/latticebench/latticebench/internal/verdict"
)

// A suite is one package on both sides. A side that lacks it has no runner.
type suite struct {
	pkg        string
	runners    [2]runner
	functions  [2][]string
	benchmarks []*benchmark
}

func (s *suite) stop() {
	for _, r := range s.runners {
		if r != nil {
			r.stop()
		}
	}
}

// A sample is one line of results.
type sample struct {
	line   string
	values map[string]float64 // by unit
}

// A benchmark is one name of a suite, and all that is known of it.
type benchmark struct {
	name     string // as printed, less "Benchmark"
	function string
	pattern  string

	first  [2]*sample // from the survey; nil on a side that lacks the benchmark
	failed [2]bool
	pairs  [][2]sample

	iterations int           // of each run; 0 until tuned
	runs       int           // of each side in one visit
	cost       time.Duration // of a visit
	spent      time.Duration // each visit's time, divided by the shares then held
	done       bool
	shares     int // of the time; more while it looks like a regression not yet proved
}

// comparable reports whether both sides run.
func (b *benchmark) comparable() bool {
	return b.first[base] != nil && b.first[head] != nil && b.failed == [2]bool{}
}

// leastCollected is the heap at which Go's collector first runs.
const leastCollected = 4 << 20

// heap returns the heap that suits a run of so many iterations on both sides.
func (b *benchmark) heap(iterations int) heap {
	switch bytes := max(b.first[base].values["B/op"], b.first[head].values["B/op"]); {
	case bytes == 0:
		return anyHeap
	case bytes*float64(iterations) < leastCollected:
		return warmHeap
	}
	return plainHeap
}

// samples returns one side's samples: the survey's if there are no better.
func (b *benchmark) samples(side int) []sample {
	var all []sample
	for _, pair := range b.pairs {
		all = append(all, pair[side])
	}
	if all == nil && b.first[side] != nil {
		all = append(all, *b.first[side])
	}
	return all
}

// units returns the units that will be judged on both sides.
func (b *benchmark) units(declared *results.Set) map[string]verdict.Unit {
	units := map[string]verdict.Unit{}
	for name := range b.first[base].values {
		_, both := b.first[head].values[name]
		if u := verdict.UnitOf(name, declared); both && u.Judged(name) {
			units[name] = u
		}
	}
	return units
}

// review looks at the pairs so far, to see whether more are wanted and how badly.
func (b *benchmark) review(rule verdict.Rule, declared *results.Set) {
	b.done, b.shares = true, 1
	for name, unit := range b.units(declared) {
		var values [2][]float64
		for _, pair := range b.pairs {
			for side, s := range pair {
				if v, ok := s.values[name]; ok {
					values[side] = append(values[side], v)
				}
			}
		}
		if values[base] == nil || values[head] == nil {
			continue
		}
		j := rule.Judge(unit, values[base], values[head])
		if j.Settled || len(b.pairs) >= mostPairs {
			continue
		}
		b.done = false
		worse := float64(-unit.Better)
		if j.Verdict == verdict.Inconclusive && worse*j.Change > rule.Threshold {
			b.shares = max(b.shares, suspectShares)
			if min(worse*j.Low, worse*j.High) > 0 {
				b.shares = likelyShares
			}
		}
	}
}

// needs returns the least time in which a benchmark could get a verdict.
func (b *benchmark) needs() time.Duration {
	return b.cost * time.Duration(max(1, verdict.FewestPairs()-len(b.pairs)))
}

// exactPattern returns the -bench pattern for one full name and no other.
func exactPattern(name string) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		parts[i] = "^" + regexp.QuoteMeta(part) + "$"
	}
	return strings.Join(parts, "/")
}
