package bench_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/latticebench/latticebench/bench"
	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/parallel"
	"github.com/latticebench/latticebench/recombining"
	"github.com/latticebench/latticebench/scheme"
)

func ExampleMeasure() {
	c := bench.Case{
		Name:   "Put/steps=100",
		Pricer: scheme.CRR().On(parallel.Engine{}),
		Option: impl.Option{Payoff: impl.Put, Strike: 100, Rate: 0.05, Expiry: 1, Assets: [2]impl.Asset{{Spot: 100, Vol: 0.2}}},
		Steps:  100,

		Truth:     5.573526, // by Black and Scholes
		Tolerance: 0.05,
		Peer:      scheme.CRR().On(recombining.Engine{}),
	}
	m, err := bench.Measure(context.Background(), c, 10*time.Millisecond)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("value %.4f, error %.4f\n", m.Result.Value, m.Error) // the time is in m.Seconds

	c.Tolerance = 0.001
	_, err = bench.Measure(context.Background(), c, 10*time.Millisecond)
	fmt.Println(err)
	// Output:
	// value 5.5536, error 0.0200
	// Put/steps=100: wrong value: got 5.55355411232, want 5.573526 within 0.001
}

func ExampleSample_Trace() {
	ctx := context.Background()
	sample, err := bench.NewSample(ctx, 1, 20, impl.European, impl.Call, impl.Put)
	if err != nil {
		log.Fatal(err)
	}
	sample.Floor = 1e-4 // stop there
	curve, err := sample.Trace(ctx, scheme.LeisenReimer().On(parallel.Engine{}), time.Second)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range curve {
		fmt.Printf("%d steps: RMS error %.1e\n", p.Steps, p.RMS) // the time is in p.Seconds
	}
	// Output:
	// 9 steps: RMS error 7.4e-03
	// 17 steps: RMS error 2.2e-03
	// 33 steps: RMS error 6.2e-04
	// 65 steps: RMS error 1.6e-04
	// 129 steps: RMS error 4.2e-05
}
