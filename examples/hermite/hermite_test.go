package hermite_test

import (
	"testing"

	"github.com/latticebench/latticebench/examples/hermite"
	"github.com/latticebench/latticebench/parallel"
	"github.com/latticebench/latticebench/props"
)

func TestLaws(t *testing.T) {
	props.Test(t, hermite.Scheme().On(parallel.Engine{}))
}
