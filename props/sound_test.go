package props_test

import (
	"context"
	"flag"
	"fmt"
	"regexp"
	"testing"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/catalog"
	"github.com/latticebench/latticebench/props"
	"github.com/latticebench/latticebench/scheme"
)

var (
	seeds     = flag.Int("seeds", 0, "check every sound pricer with this many seeds, for false alarms")
	firstSeed = flag.Int64("first-seed", 1, "the first of those seeds")
	onlyLaws  = flag.String("laws", "", "in that run, check only the laws that match this")
)

func pricer(t *testing.T, name string) impl.Pricer {
	t.Helper()
	e, err := catalog.Engine("")
	if err != nil {
		t.Fatal(err)
	}
	p, err := catalog.Pricer(name, e, impl.Limits{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// limited shows only a pricer's values, up to a number of steps, as an outside
// program would.
type limited struct {
	pricer   impl.Pricer
	maxSteps int
}

func (l limited) Info() impl.Info {
	info := l.pricer.Info()
	info.MaxSteps = l.maxSteps
	return info
}

func (l limited) Price(ctx context.Context, o impl.Option, steps int) (impl.Result, error) {
	if steps > l.maxSteps {
		return impl.Result{}, fmt.Errorf("asked for %d steps, over the stated limit", steps)
	}
	r, err := l.pricer.Price(ctx, o, steps)
	return impl.Result{Value: r.Value}, err
}

func check(t *testing.T, p impl.Pricer, c props.Config) []props.Result {
	t.Helper()
	results, err := props.Check(t.Context(), p, c)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// TestNoFalseAlarm is the long run. Choose pricers with -run, as in
// -run NoFalseAlarm/plain -seeds 200.
func TestNoFalseAlarm(t *testing.T) {
	if *seeds == 0 {
		t.Skip("a long run; give -seeds")
	}
	var laws []string
	for _, l := range props.Laws() {
		if regexp.MustCompile(*onlyLaws).MatchString(l.Name) {
			laws = append(laws, l.Name)
		}
	}
	run := func(t *testing.T, name string, p impl.Pricer) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cases := 0
			for seed := range int64(*seeds) {
				for _, r := range check(t, p, props.Config{Seed: *firstSeed + seed, Laws: laws, Engines: catalog.Engines()}) {
					if cases += r.Cases; r.Verdict == props.Fail {
						t.Error(r)
					}
				}
			}
			t.Logf("%d cases", cases)
		})
	}
	t.Run("textbook", func(t *testing.T) {
		for _, most := range []int{0, 120, 50} {
			run(t, fmt.Sprint("max-steps-", most), textbook{maxSteps: most})
		}
	})
	t.Run("few-steps", func(t *testing.T) {
		for _, s := range scheme.All() {
			run(t, s.Name, limited{pricer(t, s.Name), 60})
		}
	})
	for group, suffix := range map[string]string{"plain": "", "smooth": "+smooth", "richardson": "+richardson", "both": "+smooth+richardson"} {
		t.Run(group, func(t *testing.T) {
			for _, s := range scheme.All() {
				run(t, s.Name, pricer(t, s.Name+suffix))
			}
		})
	}
}
