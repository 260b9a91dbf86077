package results

import (
	"fmt"
	"path"
	"regexp"
	"strings"
)

var procsSuffix = regexp.MustCompile(`-\d+$`)

// Align returns copies of sets in which the same benchmark has the same name
// and Package is empty. Names lose their GOMAXPROCS suffix if it is all that
// keeps the sets apart, and gain their package if a set holds several.
func Align(sets ...*Set) []*Set {
	dropProcs := differInProcs(sets)
	prefix, several := packagePrefix(sets)
	aligned := make([]*Set, len(sets))
	for i, set := range sets {
		a := *set
		a.Figures, a.Failed, a.Samples = nil, nil, map[Figure][]float64{}
		suffix, _ := set.procs()
		rename := func(pkg, name string) string {
			if dropProcs {
				name = strings.TrimSuffix(name, suffix)
			}
			if several && pkg != "" {
				name = strings.TrimPrefix(pkg, prefix) + "." + name
			}
			return name
		}
		for _, f := range set.Figures {
			renamed := Figure{Name: rename(f.Package, f.Name), Unit: f.Unit}
			if a.Samples[renamed] == nil {
				a.Figures = append(a.Figures, renamed)
			}
			a.Samples[renamed] = append(a.Samples[renamed], set.Samples[f]...)
		}
		for _, failed := range set.Failed {
			f := owner(sets, set, failed)
			a.Failed = append(a.Failed, rename(f.Package, f.Name))
		}
		aligned[i] = &a
	}
	return aligned
}

// owner finds the benchmark that a FAIL line of in means. The line has no
// package, and no suffix if the first iteration failed.
func owner(sets []*Set, in *Set, failed string) Figure {
	found := Figure{Name: failed}
	for _, set := range sets {
		for _, f := range set.Figures {
			if f.Name == failed || procsSuffix.ReplaceAllString(f.Name, "") == failed {
				if found = f; in.Samples[f] == nil {
					return f
				}
			}
		}
	}
	return found
}

// procs returns the GOMAXPROCS suffix that all names share. Names have none on
// one processor, and ok is false if each has one but they differ.
func (s *Set) procs() (suffix string, ok bool) {
	ok = true
	for i, f := range s.Figures {
		this := procsSuffix.FindString(f.Name)
		if this == "" {
			return "", true
		}
		ok = ok && (i == 0 || this == suffix)
		suffix = this
	}
	return suffix, ok
}

func differInProcs(sets []*Set) bool {
	suffixOf := map[string]string{} // by name
	suffixes := map[string]bool{}
	for _, set := range sets {
		suffix, ok := set.procs()
		if !ok {
			return false
		}
		for _, f := range set.Figures {
			if other, seen := suffixOf[f.Name]; seen && other != suffix {
				return false
			}
			suffixOf[f.Name], suffixes[suffix] = suffix, true
		}
	}
	return len(suffixes) > 1
}

// packagePrefix returns the folder that holds every package, and whether any
// set has more than one.
func packagePrefix(sets []*Set) (prefix string, several bool) {
	for _, set := range sets {
		for _, f := range set.Figures {
			several = several || f.Package != set.Figures[0].Package
			if prefix == "" {
				prefix = path.Dir(f.Package)
			}
			for prefix != path.Dir(prefix) && !strings.HasPrefix(f.Package, prefix+"/") {
				prefix = path.Dir(prefix)
			}
		}
	}
	return prefix + "/", several
}

// MachineWarning says how the machines or toolchains behind two sets differ, or
// returns "" if the files show no difference.
func MachineWarning(a, b *Set) string {
	var differences []string
	for _, key := range []string{"goos", "goarch", "cpu", "kernel", "go"} {
		if x, y := a.Config[key], b.Config[key]; x != y && x != "" && y != "" {
			differences = append(differences, fmt.Sprintf("%s %q and %q", key, x, y))
		}
	}
	if sets := []*Set{a, b}; differInProcs(sets) {
		var procs []string
		for _, set := range sets {
			suffix, _ := set.procs()
			procs = append(procs, max(strings.TrimPrefix(suffix, "-"), "1"))
		}
		differences = append(differences, "GOMAXPROCS "+strings.Join(procs, " and "))
	}
	if differences == nil {
		return ""
	}
	return fmt.Sprintf("%s and %s come from different machines or toolchains (%s), so their timings may differ whatever the code does",
		a.Source, b.Source, strings.Join(differences, "; "))
}
