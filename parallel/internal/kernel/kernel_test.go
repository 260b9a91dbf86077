package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

// tolerance covers a few dozen roundings of values near 1: assembly fuses its
// multiply-adds, and sums in another order.
const tolerance = 1e-14

func random(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = rng.Float64()
	}
	return v
}

// check compares the values that a kernel must compute, and sees that it left
// alone all that it may not touch.
func check(t *testing.T, name string, got, want []float64, computed, touched func(k int) bool) {
	t.Helper()
	for k := range got {
		if computed(k) && !(math.Abs(got[k]-want[k]) <= tolerance) || !touched(k) && got[k] != want[k] {
			t.Fatalf("%s: value %d is %v, want %v", name, k, got[k], want[k])
		}
	}
}

func TestLine(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, set := range Sets() {
		for trial := range 2 * Lanes * 40 {
			start, last := Lanes+trial%Lanes, 1+trial/Lanes%40
			l := Line{Branches: 2 + trial/Lanes/40, Weights: [3]float64{0.3, 0.4, 0.25}, Steps: 1 + rng.IntN(10), Scale: -1, Growth: 1.01, Const: 1}
			l.Nodes = last + (l.Steps-1)*(l.Branches-1)
			l.Paying, l.Factors = rng.IntN(l.Nodes+9)-2, random(rng, Padded(l.Nodes))
			for i := max(l.Paying, 0); i < len(l.Factors); i++ {
				l.Factors[i] = 2 // so that exercise pays nothing
			}
			got := random(rng, start+Padded(l.Nodes)+Lanes)
			want := slices.Clone(got)
			for step := range l.Steps {
				v := want[start:]
				for i := range l.Nodes - step*(l.Branches-1) {
					var hold float64
					for d := range l.Branches {
						hold += l.Weights[d] * v[i+d]
					}
					v[i] = max(hold, l.Scale*math.Pow(l.Growth, float64(step))*l.Factors[i]+l.Const)
				}
			}
			set.Line(got[start:][:Padded(l.Nodes)], &l)
			check(t, fmt.Sprintf("%s %+v", set.Name, l), got, want,
				func(k int) bool { return k < start+last },
				func(k int) bool { return k >= start && k < start+roundUp(l.Nodes) })
		}
	}
}

func randomPlane(rng *rand.Rand, branches, cols int, kind Exercise) Plane {
	p := Plane{Branches: branches, Cols: cols, Stride: cols + Lanes, Exercise: kind, Const: 0.1}
	for di := range branches {
		for dj := range branches {
			p.Weights[di][dj] = (0.5 + rng.Float64()/2) / float64(branches*branches)
		}
	}
	for a := range p.Scale {
		p.Scale[a], p.Factors[a] = [Rows]float64(random(rng, Rows)), random(rng, cols)
	}
	if y := p.Scale[1][0]; kind > Apart {
		p.Factors[0], p.Scale[1] = slices.Repeat([]float64{1}, cols), [Rows]float64{y, y, y, y}
	}
	return p
}

func TestPlane(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, set := range Sets() {
		for trial := range Lanes * 2 * 3 * int(kinds) {
			start := Lanes + trial%Lanes
			p := randomPlane(rng, 2+trial/Lanes%2, Lanes*(1+trial/Lanes/2%3), Exercise(trial/Lanes/2/3))
			got := random(rng, start+(Rows+3)*p.Stride)
			want := slices.Clone(got)
			inside := func(k int) bool { return k >= start && k-start < Rows*p.Stride && (k-start)%p.Stride < p.Cols }
			for k := range want {
				if !inside(k) {
					continue
				}
				var hold float64
				for branch := range 9 {
					hold += p.Weights[branch/3][branch%3] * got[k+branch/3*p.Stride+branch%3]
				}
				r, j := (k-start)/p.Stride, (k-start)%p.Stride
				x, y := p.Scale[0][r]*p.Factors[0][j], p.Scale[1][r]*p.Factors[1][j]
				want[k] = max(hold, p.Const+[...]float64{-1, x + y, max(x, y), min(x, y), x + y, max(x, y), min(x, y)}[p.Exercise])
			}
			set.Plane(got[start:], &p)
			check(t, fmt.Sprintf("%s %+v", set.Name, p), got, want, inside, inside)
		}
	}
}

func TestAligned(t *testing.T) {
	var v []float64
	for n := 1; n < 300; n++ {
		if v = Aligned(v, n); len(v) != n || uintptr(unsafe.Pointer(&v[0]))%64 != 0 {
			t.Fatalf("got %d values at %p, want %d on a cache line", len(v), &v[0], n)
		}
	}
}
