package verdict

import (
	"math"
	"testing"

	"github.com/aclements/go-moremath/stats"
)

// The chance that a fair coin ever crosses the bound is counted exactly, path by path.
func TestSignBoundHoldsOverEveryLook(t *testing.T) {
	for _, alpha := range []float64{0.025, 0.0025, 0.0001} {
		crossed := 0.0
		alive := []float64{1} // by the number of tails so far
		for n := 1; n <= 1000; n++ {
			next := make([]float64, n+1)
			for tails, p := range alive {
				next[tails] += p / 2
				next[tails+1] += p / 2
			}
			for tails := range signDiscard(n, alpha) + 1 {
				crossed, next[tails] = crossed+next[tails], 0
			}
			alive = next
		}
		// A bound that spent under a third of its allowance would be wasting samples.
		if crossed > alpha || crossed < alpha/3 {
			t.Errorf("at alpha %v, the bound is crossed with probability %v", alpha, crossed)
		}
	}
}

// The critical values are those of the usual table of U for a two-sided 5% test.
func TestRankBoundMatchesTheTableOfU(t *testing.T) {
	for _, tc := range []struct{ m, n, want int }{
		{3, 3, -1}, {4, 4, 0}, {5, 5, 2}, {6, 10, 11}, {10, 10, 23}, {20, 20, 127}, {30, 30, 317}, {1, 20, -1},
	} {
		if got := rankDiscard(tc.m, tc.n, 0.025); got != tc.want {
			t.Errorf("sizes %d and %d: got %d, want %d", tc.m, tc.n, got, tc.want)
		}
	}
}

func TestApproximateRankBoundIsSafeAndClose(t *testing.T) {
	exact := stats.UDist{N1: 31, N2: 31}
	for _, alpha := range []float64{0.025, 0.001} {
		if p := exact.CDF(float64(rankDiscard(31, 31, alpha))); p > alpha || p < alpha/2 {
			t.Errorf("at alpha %v the bound fails with probability %v", alpha, p)
		}
	}
}

func TestHugeSamplesAreThinned(t *testing.T) {
	before, after := make([]float64, 20000), make([]float64, 20000)
	for i := range before {
		before[i], after[i] = float64(i%100), float64(i%100+7)
	}
	s := newShift(before, after, false)
	if got := Median(s.differences); got != 7 || len(s.differences) > 500*500 {
		t.Errorf("shift %v from %d differences, want 7 from at most 500²", got, len(s.differences))
	}
}

func TestMedian(t *testing.T) {
	x := []float64{4, 1, 3, 2}
	if got := Median(x); math.Abs(got-2.5) > 1e-15 || x[0] != 4 {
		t.Errorf("got %v and left %v", got, x)
	}
	if !math.IsNaN(Median(nil)) || !math.IsNaN(Median([]float64{1, math.NaN(), 2})) {
		t.Error("a sample without a median has one")
	}
}
