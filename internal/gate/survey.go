package gate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/latticebench/latticebench/internal/results"
	"github.com/latticebench/latticebench/internal/verdict"
)

// survey runs every benchmark once on each side, which is the only way to learn
// the names of sub-benchmarks, and shows what each costs.
func (s *sampler) survey(ctx context.Context) error {
	for _, suite := range s.suites {
		if err := s.surveySuite(ctx, suite); err != nil {
			return err
		}
	}
	file, err := results.Read(strings.NewReader(strings.Join(slices.Concat(s.header[:]...), "\n")), "")
	if err != nil {
		return err
	}
	if s.Short && s.skipped[head] > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%d of the benchmarks skipped themselves; to run those that skip under go test -short, give --short=false and a larger --budget", s.skipped[head]))
	}
	s.declared = file.Sets[0]
	s.rule = verdict.Rule{Threshold: s.Threshold, Paired: true}
	atBase := false
	for _, b := range s.all() {
		atBase = atBase || b.first[base] != nil && !b.failed[base]
		if b.done = !b.comparable(); b.done {
			continue
		}
		for _, u := range b.units(s.declared) {
			if u.Kind == verdict.Noisy {
				s.rule.Family++
			}
		}
	}
	switch {
	case !atBase && s.warnings != nil:
		return fmt.Errorf("no benchmark runs at the base, so there is nothing to compare with: %s", s.warnings[0])
	case !atBase:
		return fmt.Errorf("no benchmark at the base matches %q; give --bench a pattern as for go test -bench", s.Bench)
	}
	return nil
}

func (s *sampler) surveySuite(ctx context.Context, suite *suite) error {
	defer suite.stop()
	var seen []string
	for _, function := range slices.Concat(suite.functions[:]...) {
		if slices.Contains(seen, function) {
			continue
		}
		seen = append(seen, function)
		for _, side := range s.rng.Perm(2) {
			if !slices.Contains(suite.functions[side], function) {
				continue
			}
			began := s.now()
			r, err := s.ask(ctx, suite, side, request{function, s.Benchtime.String(), s.Bench, s.Skip, plainHeap})
			if errors.Is(err, context.DeadlineExceeded) {
				return fmt.Errorf("%w, in %s of %s; raise --budget or narrow --bench", ErrBudget, r.running, sideNames[side])
			} else if err != nil {
				return err
			}
			s.skipped[side] += r.skipped
			for _, result := range r.results {
				b := suite.find(function, result.full)
				b.name, b.first[side] = result.printed, &result.sample
				if len(r.results) == 1 { // then its set-up is known too
					b.cost += s.now().Sub(began)
				} else {
					b.cost += time.Duration(result.values["sec/op"] * float64(time.Second))
				}
			}
			for _, full := range r.failed {
				s.fail(suite.find(function, full), side, r)
			}
		}
	}
	return nil
}

// find returns the benchmark of a full name, which it adds if it is new.
func (s *suite) find(function, full string) *benchmark {
	pattern := exactPattern(full)
	i := slices.IndexFunc(s.benchmarks, func(b *benchmark) bool { return b.pattern == pattern })
	if i < 0 {
		i = len(s.benchmarks)
		s.benchmarks = append(s.benchmarks, &benchmark{name: strings.TrimPrefix(full, "Benchmark"), function: function, pattern: pattern, shares: 1})
	}
	return s.benchmarks[i]
}

// ask puts one request to one side. A crash is a failure of the benchmark that
// was running, and no error.
func (s *sampler) ask(ctx context.Context, suite *suite, side int, req request) (reply, error) {
	text, err := suite.runners[side].run(ctx, req)
	r := parseReply(text)
	if r.running == "" {
		r.running = req.function
	}
	for _, line := range r.header {
		if !slices.Contains(s.header[side], line) {
			s.header[side] = append(s.header[side], line)
		}
	}
	if errors.Is(err, errCrashed) {
		r.failed, err = append(r.failed, r.running), nil
	}
	if r.failed != nil { // the process may be dying, which the next benchmark must not be blamed for
		suite.runners[side].stop()
	}
	// A benchmark fails along with its sub-benchmark, which says enough.
	failed := slices.Clone(r.failed)
	r.failed = slices.DeleteFunc(r.failed, func(name string) bool {
		return slices.ContainsFunc(failed, func(sub string) bool { return strings.HasPrefix(sub, name+"/") })
	})
	return r, err
}

func (s *sampler) fail(b *benchmark, side int, r reply) {
	if !b.failed[side] {
		s.warnings = append(s.warnings, strings.TrimSuffix(fmt.Sprintf("%s fails in %s: %.300s", b.name, sideNames[side], r.trouble), ": "))
	}
	b.failed[side], b.done = true, true
}
