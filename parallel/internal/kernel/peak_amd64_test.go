//go:build !purego

package kernel

import (
	"math/rand/v2"
	"testing"
	"time"
)

// BenchmarkNinePoint reports the nine-point kernels' pace, on data in cache, as a
// share of the core's multiply-add peak. The two are timed in turn, and the best
// turn of each counts. Only the nine multiply-adds of a node count as work, and
// not those that make its exercise value.
func BenchmarkNinePoint(b *testing.B) {
	const cols, calls, rounds = 400, 200, 20000
	peaks := map[string]struct {
		run   func(rounds int, x float64)
		lanes float64
	}{"avx512": {peakAVX512, 8}, "avx2": {peakAVX2, 4}}
	for _, set := range assembly() {
		for k, kind := range []Exercise{Hold, Larger + Apart, Sum + Apart, Larger} {
			name := [...]string{"none", "max-call", "basket", "rotated-max-call"}[k]
			b.Run("kernel="+set.Name+"/exercise="+name, func(b *testing.B) {
				rng := rand.New(rand.NewPCG(3, 3))
				p := randomPlane(rng, 3, cols, kind)
				v := Aligned(nil, (Rows+2)*p.Stride)
				copy(v, random(rng, len(v)))
				peak, kernelTime, peakTime := peaks[set.Name], time.Hour, time.Hour
				for b.Loop() {
					start := time.Now()
					peak.run(rounds, 1e-9)
					middle := time.Now()
					for range calls {
						set.Plane(v, &p)
					}
					kernelTime, peakTime = min(kernelTime, time.Since(middle)), min(peakTime, middle.Sub(start))
				}
				pace := calls * Rows * cols / kernelTime.Seconds()
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(pace, "nodes/s")
				b.ReportMetric(100*9*pace/(12*peak.lanes*rounds/peakTime.Seconds()), "%-of-peak")
			})
		}
	}
}
