// Package catalog turns the names that users type into engines and pricers.
package catalog

import (
	"fmt"
	"strings"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/naive"
	"github.com/latticebench/latticebench/parallel"
	"github.com/latticebench/latticebench/recombining"
	"github.com/latticebench/latticebench/scheme"
)

// Engines lists the engines, from the slowest to the fastest.
func Engines() []impl.Engine {
	return []impl.Engine{naive.Engine{}, naive.Recursive{}, recombining.Engine{}, parallel.Engine{Full: true}, parallel.Engine{}}
}

// Engine returns the engine of the given name, or the fastest for "".
func Engine(name string) (impl.Engine, error) {
	all := Engines()
	if name == "" {
		return all[len(all)-1], nil
	}
	var names []string
	for _, e := range all {
		if strings.EqualFold(e.Name(), name) {
			return e, nil
		}
		names = append(names, e.Name())
	}
	return nil, &impl.InputError{
		Field: "engine", Problem: fmt.Sprintf("unknown name %q; choose one of %s", name, strings.Join(names, " ")),
	}
}

// DefaultScheme returns the scheme for a user who gave steps and named none.
func DefaultScheme(o impl.Option) impl.Scheme {
	if o.NumAssets() == 2 {
		return scheme.NineBranch()
	}
	return scheme.CRR()
}
