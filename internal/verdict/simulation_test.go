package verdict

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"
)

var suites = flag.Int("suites", 20, "how many suites to simulate for each kind of noise")

// A machine returns the logarithms of the noise in successive samples.
type machine func(rng *rand.Rand) func() float64

var machines = map[string]machine{
	"normal, 2%": func(rng *rand.Rand) func() float64 {
		return func() float64 { return 0.02 * rng.NormFloat64() }
	},
	"heavy tail": func(rng *rand.Rand) func() float64 { // Pareto, without a mean
		return func() float64 { return math.Log1p(0.01 * (1/rng.Float64() - 1)) }
	},
	"drift": func(rng *rand.Rand) func() float64 { // ever slower, so whoever runs second loses
		level := 0.0
		return func() float64 {
			level += 0.01 + 0.01*rng.NormFloat64()
			return level
		}
	},
	"bursts": func(rng *rand.Rand) func() float64 { // half speed on and off, for five samples at a time
		level := 0.0
		return func() float64 {
			if rng.IntN(5) == 0 {
				level = math.Ln2 - level
			}
			return level + (0.01+level/20)*rng.NormFloat64()
		}
	},
	"process offsets": func(rng *rand.Rand) func() float64 { // each process is fast or 8% slower
		return func() float64 { return 0.08*float64(rng.IntN(2)) + 0.015*rng.NormFloat64() }
	},
}

// race takes pairs in random order and looks after each, as the gate does,
// until the verdict is settled or the budget of pairs is spent.
func race(rng *rand.Rand, m machine, change float64, budget int) (j Judgement, pairs int) {
	rule := Rule{Threshold: 0.03, Family: 10, Paired: true}
	noise := m(rng)
	var sides [2][]float64
	for pairs < budget && !j.Settled {
		for _, side := range rng.Perm(2) {
			sides[side] = append(sides[side], math.Exp(noise())*(1+float64(side)*change))
		}
		j, pairs = rule.Judge(timing, sides[0], sides[1]), pairs+1
	}
	return j, pairs
}

func simulatedSuites() int {
	if testing.Short() {
		return 3
	}
	return *suites
}

// Each benchmark is given a lasting bias of up to 1.5%, as between two builds.
func TestSimulatedIdenticalCodeRaisesNoAlarm(t *testing.T) {
	for name, m := range machines {
		rng := rand.New(rand.NewPCG(1, 1))
		n, alarms, undecided, total := simulatedSuites(), 0, 0, 0
		for range n {
			seen := map[Verdict]int{}
			for range 10 {
				j, pairs := race(rng, m, 0.015*(2*rng.Float64()-1), 400)
				seen[j.Verdict]++
				total += pairs
			}
			alarms, undecided = alarms+min(seen[Regressed], 1), undecided+seen[Inconclusive]
		}
		t.Logf("%s: %d false alarms in %d suites; %d benchmarks undecided; %d pairs each", name, alarms, n, undecided, total/n/10)
		if alarms > n/40 || undecided > n {
			t.Errorf("%s: want at most 1 alarm in 40 suites, and 1 benchmark in 10 undecided", name)
		}
	}
}

func TestSimulatedSlowdownIsCaught(t *testing.T) {
	for name, m := range machines {
		for change, mayMiss := range map[float64]float64{0.05: 0.1, 0.10: 0} {
			rng := rand.New(rand.NewPCG(2, 2))
			n, missed, outside, total := simulatedSuites(), 0, 0, 0
			for range n {
				j, pairs := race(rng, m, change, 400)
				if total += pairs; j.Verdict != Regressed {
					missed++
				}
				if change < j.Low || change > j.High {
					outside++
				}
			}
			t.Logf("%s, %v: missed %d of %d; the interval missed %d; %d pairs each", name, change, missed, n, outside, total/n)
			// An interval that holds 95% of the time misses over 1 + n/10 less than once in ten tests.
			if float64(missed) > mayMiss*float64(n) || outside > 1+n/10 {
				t.Errorf("%s, %v: too many misses", name, change)
			}
		}
	}
}
