package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// Rubinstein is the two-asset scheme of Rubinstein (1994). The correlation is in
// the moves, by Cholesky's factor, so it is valid for every option.
func Rubinstein() impl.Scheme {
	return impl.Scheme{
		Name: "rubinstein", Assets: 2, About: "four equal branches, sheared grid (Rubinstein 1994)",
		Build: func(s impl.Step) impl.Lattice {
			return decoupled(&s, [2][2]float64{
				{s.Vol(0), 0},
				{s.Vol(1) * s.Corr, s.Vol(1) * math.Sqrt(1-s.Corr*s.Corr)},
			})
		},
	}
}

// decoupled builds the lattice of two independent fair coins, given a factor f
// of the annual covariance f·fᵀ.
func decoupled(s *impl.Step, f [2][2]float64) impl.Lattice {
	l, root := s.Lattice(2), math.Sqrt(s.Dt)
	l.Prob = [3][3]float64{{0.25, 0.25}, {0.25, 0.25}}
	for a := range 2 {
		l.Drift[a] = s.Nu(a)*s.Dt - (f[a][0]+f[a][1])*root
		l.Move[a] = [2]float64{2 * f[a][0] * root, 2 * f[a][1] * root}
	}
	return l
}
