package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// UniformPrinted is the tree of Resnianty, Saepudin and Umbara as they printed
// it, and is flawed on purpose. Its probabilities sum to 0.99, it has two thirds
// of the variance and no correlation, and the rate enters its drift for one step
// only. [NineBranch] is its repair.
func UniformPrinted() impl.Scheme {
	return impl.Scheme{
		Name: "uniform-printed", Assets: 2, About: "nine-branch as printed: probabilities of 0.11, too little variance, the rate for one step",
		Build: func(s impl.Step) impl.Lattice {
			l, row := s.Lattice(3), [3]float64{0.11, 0.11, 0.11}
			l.Prob = [3][3]float64{row, row, row}
			for a := range 2 {
				h := s.Vol(a) * math.Sqrt(s.Dt)
				l.Drift[a], l.Move[a][a] = (s.Rate/float64(s.N)-s.Assets[a].Div)*s.Dt-h, h
			}
			return l
		},
	}
}
