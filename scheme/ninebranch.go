package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// NineBranch is the two-asset tree of Resnianty, Saepudin and Umbara, repaired:
// its variance and correlation are right and every forward is exact. At ρ = 0
// all nine probabilities are 1/9. It is valid for every option.
func NineBranch() impl.Scheme {
	return impl.Scheme{
		Name: "nine-branch", Assets: 2, About: "nine branches, λ² = 3/2, valid for every option (Resnianty, Saepudin and Umbara, repaired)",
		Build: func(s impl.Step) impl.Lattice { return nineBranches(&s, 1.5) },
	}
}

// HullWhite is [NineBranch] with Hull and White's spacing of σ√(3Δt), which also
// matches each log price's fourth moment.
func HullWhite() impl.Scheme {
	return impl.Scheme{
		Name: "hull-white", Assets: 2, About: "nine branches with Hull and White's spacing, λ² = 3",
		Build: func(s impl.Step) impl.Lattice { return nineBranches(&s, 3) },
	}
}

// nineBranches mixes two trinomials that move independently with two that move
// as one (or, for ρ < 0, oppositely), in the proportion |ρ|.
func nineBranches(s *impl.Step, lambdaSquared float64) impl.Lattice {
	l, p := s.Lattice(3), 1/(2*lambdaSquared)
	marginal, together := [3]float64{p, 1 - 2*p, p}, math.Abs(s.Corr)
	for i := range 3 {
		for j := range 3 {
			l.Prob[i][j] = (1 - together) * marginal[i] * marginal[j]
		}
		if s.Corr < 0 {
			l.Prob[i][2-i] += together * marginal[i]
		} else {
			l.Prob[i][i] += together * marginal[i]
		}
	}
	for a := range 2 {
		h := s.Vol(a) * math.Sqrt(lambdaSquared*s.Dt)
		sinh := math.Sinh(h / 2) // 1 − 2p + 2p·cosh h = 1 + 4p·sinh²(h/2)
		l.Drift[a], l.Move[a][a] = s.Carry(a)*s.Dt-math.Log1p(4*p*sinh*sinh)-h, h
	}
	return l
}
