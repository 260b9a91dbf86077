package suite

import (
	"fmt"
	"slices"

	"github.com/latticebench/latticebench/bench"
	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/parallel"
)

// A Target is a speed that the project sets itself, as a ratio of two times.
type Target struct {
	Work, Against string
	AtLeast       float64 // on AVX-512
	PerNode       bool    // the times are for one node, not for one price
	// Pairs has one pair for each of parallel.Kernels, or for the first only.
	// It is empty if the target wants an outside pricer and there is none.
	Pairs []Pair
}

// A Pair names two cases. Its ratio is the time of Against over that of Work.
type Pair struct{ Kernel, Work, Against string }

// Targets lists the speed targets. Those against another library take the first
// of the outside pricers that prices the option at the steps wanted.
func Targets(outside []impl.Pricer) []Target {
	put, maxCall := contractOn(1), contractOn(2)
	kernels := parallel.Kernels()
	type rival struct {
		label string
		name  func(kernel string) string // nil if there is no such pricer
	}
	fixed := func(label, name string) rival { return rival{label, func(string) string { return name }} }
	plain := func(c contract, scheme string, steps int) rival {
		return fixed("recombining", priceName(c, scheme, steps, "recombining"))
	}
	library := func(c contract, steps int) rival {
		for _, p := range outside {
			if info := p.Info(); info.Supports(c.option) && (info.MaxSteps == 0 || info.MaxSteps >= steps) {
				return fixed(fmt.Sprintf("%s, N = %d", info.Name, steps), outsideName(c, info, steps))
			}
		}
		return rival{label: fmt.Sprintf("an outside pricer, N = %d", steps)}
	}
	var all []Target
	add := func(work string, name func(kernel string) string, on []string, r rival, atLeast float64) {
		t := Target{Work: work, Against: r.label, AtLeast: atLeast}
		for _, kernel := range on {
			if r.name != nil {
				t.Pairs = append(t.Pairs, Pair{kernel, name(kernel), r.name(kernel)})
			}
		}
		all = append(all, t)
	}
	tuned := func(t tuning, r rival, atLeast float64) {
		cores := [...]string{1: "one core", 2: "two cores"}[t.workers]
		add(fmt.Sprintf("%s, N = %d, %s", t.contract.label(), t.steps, cores), t.name, kernels, r, atLeast)
	}
	tuned(tuning{put, 100, 1}, library(put, 100), 100)
	tuned(tuning{put, 10_000, 1}, library(put, 10_000), 3000)
	tuned(tuning{put, 10_000, 1}, plain(put, "crr", 10_000), 30)
	tuned(tuning{put, 100_000, 1}, plain(put, "crr", 100_000), 200)
	tuned(tuning{maxCall, 1000, 1}, plain(maxCall, "nine-branch", 1000), 60)
	tuned(tuning{maxCall, 1000, 2}, plain(maxCall, "nine-branch", 1000), 200)
	tuned(tuning{maxCall, 2000, 2}, rival{"itself on one core", tuning{maxCall, 2000, 1}.name}, 1.7)

	reach := func(within float64, scheme string, atLeast float64) {
		work := fixed(fmt.Sprintf("max-call to %g, %s, one core", within, scheme), accuracyName(maxCall, within, scheme))
		add(work.label, work.name, kernels[:1], library(maxCall, 200), atLeast)
	}
	reach(gridError, "nine-branch", 1000)
	reach(gridError, "auto", 1000)
	reach(1e-4, "auto", 5)

	payoffs := payoffCases()
	for _, c := range payoffs[1:] {
		all = append(all, Target{
			Work:    fmt.Sprintf("a node of %v, %s", c.Option.Payoff, c.Pricer.Info().Name),
			Against: "max-call, nine-branch", AtLeast: 0.5, PerNode: true,
			Pairs: []Pair{{kernels[0], c.Name, payoffs[0].Name}},
		})
	}
	return all
}

// Needed returns those of the cases that the targets compare.
func Needed(targets []Target, cases []bench.Case) []bench.Case {
	wanted := map[string]bool{}
	for _, t := range targets {
		for _, p := range t.Pairs {
			wanted[p.Work], wanted[p.Against] = true, true
		}
	}
	return slices.DeleteFunc(slices.Clone(cases), func(c bench.Case) bool { return !wanted[c.Name] })
}

// A Ratio is a pair as measured.
type Ratio struct {
	Kernel         string  `json:"kernel"`
	Seconds        float64 `json:"seconds"`
	AgainstSeconds float64 `json:"against_seconds"`
	Ratio          float64 `json:"ratio"`
}

// Ratios returns the ratio of the median times of each pair that was measured.
func (t Target) Ratios(outcomes []Outcome) []Ratio {
	seconds := map[string]float64{}
	for _, o := range outcomes {
		if len(o.Samples) == 0 {
			continue
		}
		if seconds[o.Case.Name] = o.Seconds(); t.PerNode {
			seconds[o.Case.Name] /= float64(o.Samples[0].Result.Nodes)
		}
	}
	ratios := []Ratio{}
	for _, p := range t.Pairs {
		if work, against := seconds[p.Work], seconds[p.Against]; work > 0 && against > 0 {
			ratios = append(ratios, Ratio{p.Kernel, work, against, against / work})
		}
	}
	return ratios
}
