package props

import (
	"fmt"
	"strings"

	"github.com/latticebench/latticebench/impl"
)

// Verdict is what became of a law.
type Verdict string

// The verdicts.
const (
	Pass    Verdict = "pass"
	Fail    Verdict = "fail"
	Skipped Verdict = "skipped" // it does not apply, or too little could be checked
)

// Finding is the way in which a pricer failed.
type Finding string

// The findings.
const (
	WrongValue Finding = "wrong-value" // NaN and the infinities included
	Refusal    Finding = "refusal"     // of what it says it can price
	Crash      Finding = "crash"       // a panic, or any error that is not a refusal
	Timeout    Finding = "timeout"
)

// Result is what one law found in one pricer.
type Result struct {
	Pricer  string
	Law     Law
	Verdict Verdict
	Cases   int    // how many were checked, the one that failed included
	Refused int    // how many more the pricer declined
	Reason  string // why the law was skipped

	Counterexample *Counterexample // set if the law failed
	Convergence    []Convergence   // set by the law "convergence"
}

// Counterexample is a case that breaks a law, shrunk to round numbers.
type Counterexample struct {
	Finding Finding
	Option  impl.Option
	Steps   int
	Detail  string // what was compared and by how much it is off, or the pricer's error

	// For a wrong value: what the pricer gave, the value or the bound that it
	// missed, and how far from that a right pricer could be.
	Got, Want, Allowed float64
	// For any other finding: the pricer's error.
	Err error

	Seed  int64
	Case  int    // which of the seed's cases it was shrunk from, counted from 1
	Rerun string // the command that finds it again
}

// Convergence is how fast a pricer's error falls on a few fixed options.
type Convergence struct {
	Payoff impl.Payoff
	Style  impl.Style
	// Order is p in error ∝ 1/steps^p, fitted by least squares. It is 0 if the
	// errors are too small to have one.
	Order  float64
	Points []Point
}

// Point is the root mean square error at one step count, as a fraction of
// [impl.Option.Scale].
type Point struct {
	Steps int
	Error float64
}

// String returns one line, and for a failure all that is needed to act on it.
func (r Result) String() string {
	head := fmt.Sprintf("%s  %s", r.Law.Name, r.Pricer)
	c := r.Counterexample
	switch {
	case r.Verdict == Skipped:
		return fmt.Sprintf("skip %s: %s", head, r.Reason)
	case c == nil:
		return fmt.Sprintf("ok %s: %d cases", head, r.Cases)
	}
	lines := []string{
		fmt.Sprintf("FAIL %s  (%s)", head, c.Finding),
		r.Law.Why,
		strings.ReplaceAll(c.Detail, "\n", "\n  "),
	}
	if c.Steps > 0 {
		lines = append(lines, fmt.Sprintf("on: %s --steps %d (shrunk from case %d of seed %d)", flags(c.Option), c.Steps, c.Case, c.Seed))
	}
	return strings.Join(append(lines, "rerun: "+c.Rerun), "\n  ")
}

// flags describes o as the price command would take it.
func flags(o impl.Option) string {
	each := func(field func(impl.Asset) float64) string {
		if o.NumAssets() == 1 {
			return fmt.Sprint(field(o.Assets[0]))
		}
		return fmt.Sprintf("%v,%v", field(o.Assets[0]), field(o.Assets[1]))
	}
	var b strings.Builder
	fmt.Fprintf(&b, "--payoff %v --style %v", o.Payoff, o.Style)
	if o.Style == impl.Bermudan {
		fmt.Fprintf(&b, " --exercise-dates %d", o.ExerciseDates)
	}
	fmt.Fprintf(&b, " --spot %s --vol %s",
		each(func(a impl.Asset) float64 { return a.Spot }), each(func(a impl.Asset) float64 { return a.Vol }))
	if o.Assets[0].Div != 0 || o.Assets[1].Div != 0 {
		fmt.Fprintf(&b, " --div %s", each(func(a impl.Asset) float64 { return a.Div }))
	}
	if o.NumAssets() == 2 {
		fmt.Fprintf(&b, " --corr %v", o.Corr)
	}
	if o.Weights != [2]float64{} {
		fmt.Fprintf(&b, " --weights %v,%v", o.Weights[0], o.Weights[1])
	}
	fmt.Fprintf(&b, " --strike %v --rate %v --expiry %v", o.Strike, o.Rate, o.Expiry)
	return b.String()
}
