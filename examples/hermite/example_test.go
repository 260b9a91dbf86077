package hermite_test

import (
	"context"
	"fmt"

	"github.com/latticebench/latticebench/examples/hermite"
	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/parallel"
)

// Black–Scholes gives 5.5735 for this put.
func ExampleScheme() {
	put := impl.Option{Payoff: impl.Put, Strike: 100, Rate: 0.05, Expiry: 1, Assets: [2]impl.Asset{{Spot: 100, Vol: 0.2}}}
	r, err := hermite.Scheme().On(parallel.Engine{}).Price(context.Background(), put, 2000)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.2f\n", r.Value)
	// Output: 5.57
}
