package gate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/latticebench/latticebench/internal/results"
	"github.com/latticebench/latticebench/internal/verdict"
)

// A sampler spends a budget on the benchmarks that are still undecided.
//
// It works in rounds. A round starts a new process for each side and takes one
// pair of samples from each benchmark, because a process has a speed of its own
// (its pages, its hash seeds) and pairs that shared one would not be independent.
type sampler struct {
	Options
	suites []*suite
	now    func() time.Time
	rng    *rand.Rand

	deadline time.Time
	rule     verdict.Rule
	declared *results.Set // for its Unit lines
	header   [2][]string
	skipped  [2]int
	warnings []string
}

const (
	// mostPairs ends the chase of a change that lies on the threshold itself.
	mostPairs = 1000
	// fairShare is how far a benchmark may get ahead of the others in time spent.
	fairShare = 100 * time.Millisecond
	// When time is short, proving a regression comes first. These are the shares
	// of one whose estimate is beyond the threshold, and whose interval also excludes zero.
	suspectShares, likelyShares = 3, 20
)

// errDropped means that a benchmark has failed, which is already on record.
var errDropped = errors.New("the benchmark failed")

func (s *sampler) run(ctx context.Context) error {
	s.deadline = s.now().Add(s.Budget)
	if err := s.survey(ctx); err != nil {
		return err
	}
	defer s.warnOfSlow()
	for due := s.due(); len(due) > 0; due = s.due() {
		for _, suite := range s.suites {
			if err := s.round(ctx, suite, due); errors.Is(err, context.DeadlineExceeded) {
				return nil
			} else if err != nil {
				return err
			}
		}
	}
	return nil
}

// warnOfSlow says how much more time the benchmarks that were left out would take.
func (s *sampler) warnOfSlow() {
	slow := slices.DeleteFunc(s.all(), func(b *benchmark) bool { return b.done || len(b.pairs) >= verdict.FewestPairs() })
	if len(slow) == 0 {
		return
	}
	var needs time.Duration
	for _, b := range slow {
		needs += b.needs()
	}
	slowest := slices.MaxFunc(slow, func(a, b *benchmark) int { return cmp.Compare(a.cost, b.cost) })
	s.warnings = append(s.warnings, fmt.Sprintf("the budget was too short for %d of the benchmarks, which need at least %v more; the slowest is %s; raise --budget, or leave them out with --skip",
		len(slow), (needs+time.Second).Truncate(time.Second), slowest.name))
}

func (s *sampler) all() (all []*benchmark) {
	for _, suite := range s.suites {
		all = append(all, suite.benchmarks...)
	}
	return all
}

// due picks the benchmarks of the next round. Undecided ones share time and not
// rounds equally, so that a slow one cannot starve the rest, and one too slow to
// reach a verdict in the time left gets none.
func (s *sampler) due() map[*benchmark]bool {
	left := s.deadline.Sub(s.now())
	open := slices.DeleteFunc(s.all(), func(b *benchmark) bool { return b.done || b.needs() >= left })
	if len(open) == 0 {
		return nil
	}
	after := func(b *benchmark) time.Duration { return b.spent + b.needs()/time.Duration(b.shares) }
	least := after(slices.MinFunc(open, func(a, b *benchmark) int { return cmp.Compare(after(a), after(b)) }))
	due := map[*benchmark]bool{}
	for _, b := range open {
		if after(b) <= least+fairShare {
			due[b] = true
		}
	}
	if s.Progress != nil {
		s.Progress(len(open), len(s.all()))
	}
	return due
}

func (s *sampler) round(ctx context.Context, suite *suite, due map[*benchmark]bool) error {
	defer suite.stop()
	var first, last []*benchmark
	for _, i := range s.rng.Perm(len(suite.benchmarks)) {
		switch b := suite.benchmarks[i]; {
		case !due[b]:
		case b.heap(b.iterations) == plainHeap:
			last = append(last, b)
		default:
			first = append(first, b)
		}
	}
	for _, b := range slices.Concat(first, last) {
		began := s.now()
		if !began.Before(s.deadline) {
			return context.DeadlineExceeded
		}
		err := s.visit(ctx, suite, b)
		took := s.now().Sub(began)
		b.spent += took / time.Duration(b.shares)
		if errors.Is(err, context.DeadlineExceeded) && took > 10*b.cost+time.Second {
			s.warnings = append(s.warnings, fmt.Sprintf("%s had been running for %v when the budget ran out; it may hang", b.name, took.Round(time.Second)))
		}
		if err != nil && !errors.Is(err, errDropped) {
			return err
		}
	}
	return nil
}

// visit adds one pair to a benchmark. It runs the sides against each other
// several times, tossing a coin for who goes first, and keeps each side's
// fastest run: a cold start, an interruption and a busy neighbour only add time.
func (s *sampler) visit(ctx context.Context, suite *suite, b *benchmark) error {
	if b.iterations == 0 {
		if err := s.tune(ctx, suite, b); err != nil {
			return err
		}
	}
	began := s.now()
	var pair [2]sample
	for run := range b.runs {
		for _, side := range s.rng.Perm(2) {
			got, err := s.measure(ctx, suite, b, side, b.iterations)
			if err != nil {
				return err
			}
			if run == 0 || got.values["sec/op"] < pair[side].values["sec/op"] {
				pair[side] = got
			}
		}
	}
	b.pairs = append(b.pairs, pair)
	// The least, so that one stall does not bar a benchmark from the rest of the budget.
	if took := s.now().Sub(began); len(b.pairs) == 1 || took < b.cost {
		b.cost = took
	}
	b.review(s.rule, s.declared)
	return nil
}

// measure runs a benchmark once on one side.
func (s *sampler) measure(ctx context.Context, suite *suite, b *benchmark, side, iterations int) (sample, error) {
	r, err := s.ask(ctx, suite, side, request{b.function, fmt.Sprintf("%dx", iterations), b.pattern, "", b.heap(iterations)})
	if err != nil {
		return sample{}, err
	}
	i := slices.IndexFunc(r.results, func(r result) bool { return r.printed == b.name })
	if i < 0 || len(r.failed) > 0 {
		r.trouble = cmp.Or(r.trouble, "it gives no result when run by itself")
		s.fail(b, side, r)
		return sample{}, errDropped
	}
	return r.results[i].sample, nil
}
