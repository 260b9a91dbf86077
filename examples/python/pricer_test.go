package python_test

import (
	"math"
	"os/exec"
	"testing"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/outside"
	"github.com/latticebench/latticebench/props"
)

func TestPricer(t *testing.T) {
	if err := exec.Command("python3", "-c", "list[float]").Run(); err != nil || testing.Short() {
		t.Skip("starts python3, of version 3.9 or later")
	}
	p, err := outside.Start(t.Context(), "python3 pricer.py")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	put := impl.Option{Payoff: impl.Put, Style: impl.American, Strike: 100, Rate: 0.05, Expiry: 1, Assets: [2]impl.Asset{{Spot: 100, Vol: 0.2}}}
	if r, err := p.Price(t.Context(), put, 200); err != nil || math.Abs(r.Value-6.086383) > 5e-7 {
		t.Errorf("got %v, %v; want 6.086383", r.Value, err)
	}
	// All the laws take seconds in Python.
	props.Config{Laws: []string{"put-call-parity", "edge-expiry", "edge-volatility"}}.Test(t, p)
}
