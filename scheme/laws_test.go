package scheme_test

import (
	"testing"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/parallel"
	"github.com/latticebench/latticebench/props"
	"github.com/latticebench/latticebench/scheme"
)

// The long run in package props tries every scheme, on many seeds.
func TestAcceleratedSchemesObeyTheLaws(t *testing.T) {
	schemes := []impl.Scheme{scheme.CRR(), scheme.KamradRitchken(), scheme.Rubinstein()}
	if testing.Short() {
		schemes = schemes[:1]
	}
	for _, s := range schemes {
		plain := s.On(parallel.Engine{})
		for _, p := range []impl.Pricer{scheme.Smooth(plain), scheme.Richardson(plain), scheme.Richardson(scheme.Smooth(plain))} {
			t.Run(p.Info().Name, func(t *testing.T) { props.Test(t, p) })
		}
	}
}
