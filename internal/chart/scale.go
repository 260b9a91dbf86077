package chart

import (
	"math"
)

// scale maps an axis's values onto [0, 1], where gonum draws them. That keeps
// zero on a log axis, a constant and a huge range out of its arithmetic.
type scale struct {
	Axis
	lo, hi float64 // after warp
}

func newScale(a Axis) *scale {
	if a.Unit == Date || a.Unit == Percent || a.Names != nil {
		a.Log = false
	}
	return &scale{Axis: a, lo: math.Inf(1), hi: math.Inf(-1)}
}

// shows reports whether v has a place on the axis. The bound leaves room for
// margins and differences.
func (s *scale) shows(v float64) bool {
	return math.Abs(v) <= 1e300 && (!s.Log || v >= 1e-300)
}

func (s *scale) warp(v float64) float64 {
	if s.Log {
		return math.Log10(v)
	}
	return v
}

func (s *scale) include(v float64) {
	s.lo, s.hi = min(s.lo, s.warp(v)), max(s.hi, s.warp(v))
}

// settle fixes the range once every value is included, with a margin at each
// end that is the given fraction of it.
func (s *scale) settle(margin float64) {
	if s.Names != nil {
		s.lo, s.hi = min(s.lo, 0)-0.5, max(s.hi, float64(len(s.Names)-1))+0.5
		return
	}
	capped := s.Max != 0 && s.shows(s.Max) && s.lo < s.warp(s.Max) && s.warp(s.Max) < s.hi
	if capped {
		s.hi = s.warp(s.Max)
	}
	// Values that differ only by rounding are a constant.
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	pad := margin * (s.hi - s.lo)
	if s.hi-s.lo <= max(1e-12*size, 1e-290) || s.Log && s.hi-s.lo <= 1e-12 {
		switch {
		case s.Log:
			pad = 0.5
		case s.Unit == Date:
			pad = max(day, size/1e6)
		case s.Unit == Count || size < 1e-280:
			pad = max(1, size/20)
		default:
			pad = size / 20
		}
	}
	s.lo -= pad
	if !capped {
		s.hi += pad
	}
}

// at returns the place of v, held near enough to the panel for clipping to be exact.
func (s *scale) at(v float64) float64 {
	return max(-1e6, min((s.warp(v)-s.lo)/(s.hi-s.lo), 1e6))
}
