package props_test

import (
	"context"
	"fmt"
	"math"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/parallel"
	"github.com/latticebench/latticebench/props"
)

// This scheme forgets the −σ²/2 in the drift of the log price.
func ExampleCheck() {
	careless := impl.Scheme{Name: "careless", Assets: 1, Build: func(s impl.Step) impl.Lattice {
		drift, h := s.Carry(0)*s.Dt, s.Vol(0)*math.Sqrt(s.Dt)
		return s.Binomial(drift+h, drift-h, 0.5)
	}}
	results, err := props.Check(context.Background(), careless.On(parallel.Engine{}), props.Config{Laws: []string{"mean", "variance"}})
	if err != nil {
		panic(err)
	}
	for _, r := range results {
		fmt.Println(r.Law.Name, r.Verdict)
		if c := r.Counterexample; c != nil {
			fmt.Printf("  at volatility %v the forward is %.0f%% too high\n", c.Option.Assets[0].Vol, 100*(c.Got-c.Want))
		}
	}
	// Output:
	// mean fail
	//   at volatility 0.2 the forward is 2% too high
	// variance pass
}
