package ladder_test

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/ladder"
	"github.com/latticebench/latticebench/naive"
	"github.com/latticebench/latticebench/recombining"
	"github.com/latticebench/latticebench/scheme"
)

func TestClimb(t *testing.T) {
	// crr's probability is valid from (r/σ)²·T = 6.25 steps on.
	o := impl.Option{Payoff: impl.Put, Style: impl.Bermudan, ExerciseDates: 4, Strike: 100, Rate: 0.05, Expiry: 1}
	o.Assets[0] = impl.Asset{Spot: 100, Vol: 0.02}
	for _, tc := range []struct {
		engine impl.Engine
		budget time.Duration
		steps  []int
		last   string
	}{
		{naive.Engine{}, time.Hour, []int{4, 8, 12, 4000}, "more than 1e+300 nodes: over the limit"},
		{recombining.Engine{}, 0, []int{4, 8, 12, 4000}, "over the budget"},
		{recombining.Engine{}, time.Hour, []int{4, 8, 12, 4000, 5000}, ""},
	} {
		l := ladder.Ladder{Option: o, Scheme: scheme.CRR(), Steps: []int{4, 7, 8, 10, 4000, 5000}, Budget: tc.budget}
		rungs, err := l.Climb(t.Context(), tc.engine)
		if err != nil {
			t.Fatal(err)
		}
		var steps []int
		for _, r := range rungs {
			steps = append(steps, r.Steps)
		}
		if diff := cmp.Diff(tc.steps, steps); diff != "" {
			t.Fatalf("%s (-want +got):\n%s", tc.engine.Name(), diff)
		}
		last := rungs[len(rungs)-1].Skipped
		if !strings.Contains(rungs[0].Skipped, "at least 8 steps") || rungs[1].Nodes == 0 || !strings.HasSuffix(last, tc.last) || (last == "") != (tc.last == "") {
			t.Errorf("%s: got %+v", tc.engine.Name(), rungs)
		}
	}
}

func TestSpread(t *testing.T) {
	rungs := []ladder.Rung{{Steps: 6, Value: 10}, {Steps: 8, Value: 50}, {Steps: 6, Value: 11}, {Steps: 6, Skipped: "why"}}
	if widest, pairs := ladder.Spread(rungs, 100); widest != 0.01 || pairs != 1 {
		t.Errorf("got %v over %d pairs, want 0.01 over 1", widest, pairs)
	}
}
