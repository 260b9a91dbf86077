// Calibrate measures how often the gate raises a false alarm and how often it
// catches a planted fault, on real timings, beside benchstat on back-to-back
// runs of the same code. Run it alone on the machine, from within the repository:
//
//	go run ./internal/gate/calibrate
//
// It prints a Markdown table row by row, and each trial on standard error.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"syscall"
	"time"
)

// A scenario is one row of the table.
type scenario struct {
	name   string
	trials int
	busy   bool
	plant  func(trial int) fault
}

type settings struct {
	identical, planted, exact int
	budget, limit             time.Duration
	only, keep                string
}

func main() {
	var s settings
	flag.IntVar(&s.identical, "identical", 40, "trials of identical code, both quiet and busy")
	flag.IntVar(&s.planted, "planted", 10, "trials of each planted slowdown; half as many of an unrelated edit")
	flag.IntVar(&s.exact, "exact", 3, "trials of the extra allocation and of the doubled error")
	flag.DurationVar(&s.budget, "budget", 2*time.Minute, "the gate's budget in each trial, at most")
	flag.DurationVar(&s.limit, "limit", 0, "cut the budgets so that the whole run ends within this time")
	flag.StringVar(&s.only, "only", "", "run only the rows that match this `regexp`")
	flag.StringVar(&s.keep, "keep", "", "keep every trial's result files in this `folder`")
	spin := flag.Bool("spin", false, "be the other process: busy on and off until standard input closes")
	flag.Parse()
	if *spin {
		beBusy()
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := calibrate(ctx, s, os.Stdout, os.Stderr)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "calibrate:", err)
		os.Exit(1)
	}
}

func (s settings) scenarios() (chosen []scenario, err error) {
	only, err := regexp.Compile(s.only)
	if err != nil {
		return nil, err
	}
	always := func(f fault) func(int) fault { return func(int) fault { return f } }
	for _, sc := range []scenario{
		{"one benchmark 5% slower", s.planted, false, slowdown(5)},
		{"one benchmark 10% slower", s.planted, false, slowdown(10)},
		{"one extra allocation", s.exact, false, always(extraAllocation)},
		{"an error doubled", s.exact, false, always(doubledError)},
		{"an unrelated edit", s.planted / 2, false, unrelatedEdit},
		{"identical code", s.identical, false, always(fault{})},
		{"identical code, busy machine", s.identical, true, always(fault{})},
	} {
		if sc.trials > 0 && only.MatchString(sc.name) {
			chosen = append(chosen, sc)
		}
	}
	return chosen, nil
}

func calibrate(ctx context.Context, s settings, table, log io.Writer) (err error) {
	pace := pacer{settings: s, end: time.Now().Add(s.limit)}
	scenarios, err := s.scenarios()
	if err != nil {
		return err
	}
	for _, sc := range scenarios {
		pace.trialsLeft += sc.trials
	}
	lab, err := newLab(ctx, s.keep)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lab.close()) }()

	fmt.Fprint(table, tableHeader)
	for _, sc := range scenarios {
		var row tally
		for i := range sc.trials {
			began := time.Now()
			t, err := lab.trial(ctx, sc, i, pace.budget(sc))
			if err != nil {
				return fmt.Errorf("%s, trial %d: %w", sc.name, i+1, err)
			}
			pace.record(time.Since(began) - t.took)
			fmt.Fprintf(log, "%s, %d of %d: %v\n", sc.name, i+1, sc.trials, t)
			row = append(row, t)
		}
		fmt.Fprintln(table, row.format(sc.name))
	}
	return nil
}

// A pacer fits the trials into the time limit.
type pacer struct {
	settings
	end        time.Time
	trialsLeft int
	overhead   time.Duration // of the latest trial, beside the gate's measuring
}

func (p *pacer) record(overhead time.Duration) { p.overhead, p.trialsLeft = overhead, p.trialsLeft-1 }

// budget gives a trial a share of the time left, and a little more since many
// end early. Catching a fault takes time and raising no alarm takes none, so a
// trial with a fault gets two shares.
func (p *pacer) budget(sc scenario) time.Duration {
	if p.limit == 0 {
		return p.settings.budget
	}
	share := time.Until(p.end)/time.Duration(p.trialsLeft) - p.overhead
	if share += share / 10; sc.plant(0).benchmark != "" {
		share *= 2
	}
	return min(p.settings.budget, max(share, 3*time.Second)).Round(time.Second)
}
