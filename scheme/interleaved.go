package scheme

import (
	"math"
	"math/big"

	"github.com/latticebench/latticebench/impl"
)

// interleaved returns the work for a European or a Bermudan: the mean of several
// lattices, each with the spacing σ√(3Δt) that matches the fourth moment.
//
// Exercise leaves a kink at each date, and a lattice's error depends on where it
// falls between the nodes, which varies with N as if at random. These grids slip
// apart by 1/count of a node from each date to the next. With count a prime above
// the number of dates, they interleave evenly at every date, and the error is that
// of one grid with count times the nodes: count² times less on one asset.
func interleaved(o *impl.Option, steps int, limits impl.Limits) (rung, error) {
	count, skip := interleaving(o)
	var work rung
	for k := -count / 2; k <= count/2; k++ {
		s := impl.Scheme{Name: "interleaved", Assets: o.NumAssets(), Build: func(s impl.Step) impl.Lattice {
			slip := func(k int) axis {
				return walk(math.Remainder(float64(k)/float64(count), 1)*float64(max(s.ExerciseDates, 1))/float64(s.N), 1.0/3)
			}
			if s.NumAssets() == 1 {
				return product(&s, [2]axis{slip(k), still}, [2][2]float64{{s.Vol(0)}})
			}
			return product(&s, [2]axis{slip(k), slip(k * skip)}, obliqueFactor(&s))
		}}
		j, err := smoothed{impl.LatticePricer{Scheme: s, Limits: limits}}.job(*o, steps)
		if err != nil {
			return nil, err
		}
		work = append(work, part{job: j, weight: 1 / float64(count), greeksWeight: 1 / float64(count)})
	}
	return work, nil
}

// interleaving returns the number of grids, and how many times faster they slip
// apart along the second axis. On two assets skip² + 1 is a multiple of count,
// which makes the grids together a square one.
func interleaving(o *impl.Option) (count, skip int) {
	switch {
	case o.Style == impl.European && o.NumAssets() == 1:
		return 3, 0
	case o.Style == impl.European: // its kinks cross an oblique grid at every offset anyway
	case o.NumAssets() == 1 && o.ExerciseDates <= 2000:
		count = max(min(o.ExerciseDates, 52), 6) + 1 // beyond that, one date in 53 is left out
		for !big.NewInt(int64(count)).ProbablyPrime(0) {
			count++
		}
		return count, 0
	case o.ExerciseDates < 5:
		return 5, 2
	case o.ExerciseDates < 13:
		return 13, 5
	}
	return 1, 0 // more grids would cost more than they gain
}
