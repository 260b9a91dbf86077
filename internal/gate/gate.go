// Package gate measures a commit's benchmarks against the working tree's. It
// builds both in a temporary folder, runs them in alternation until each
// benchmark is decided or the budget is spent, and returns two files of results
// for bench.Compare to judge.
package gate

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The two sides, as indices.
const (
	base = iota
	head
)

var sideNames = [2]string{"the base", "the working tree"}

// A Match is the two sides, built and ready to run. Close it to remove them.
type Match struct {
	Commits [2]string // of the base and the working tree

	temp     string
	binaries [2][]binary
}

// Build builds the packages' benchmarks as they are at the commit ref and as
// they stand in the git checkout that holds dir. It writes nothing there.
func Build(ctx context.Context, dir, ref string, packages []string) (_ *Match, err error) {
	repo, err := openRepository(ctx, dir)
	if err != nil {
		return nil, err
	}
	m := new(Match)
	if m.Commits[base], err = repo.resolve(ctx, ref); err != nil {
		return nil, err
	}
	if m.Commits[head], err = repo.describe(ctx); err != nil {
		return nil, err
	}
	if m.temp, err = tempDir(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, m.Close())
		}
	}()
	if packages, err = relative(repo, packages); err != nil {
		return nil, err
	}

	// The working tree goes first, being the likelier not to build.
	absent, err := m.build(ctx, head, shell{dir: filepath.Join(repo.root, repo.prefix)}, packages)
	if err != nil {
		return nil, err
	}
	sh, err := m.exportBase(ctx, repo)
	if err != nil {
		return nil, fmt.Errorf("cannot copy %s out of the repository: %w", ref, err)
	}
	absentAtBase, err := m.build(ctx, base, sh, packages)
	switch {
	case err != nil:
		return nil, err
	case absent != nil && absentAtBase != nil && len(m.binaries[base]) == len(m.binaries[head]):
		return nil, fmt.Errorf("%s; name packages with --packages, such as ./... for all", absent[0])
	case m.binaries[base] == nil:
		return nil, fmt.Errorf("%s has no benchmarks at %s; commit them first, or name other packages with --packages", strings.Join(packages, " "), ref)
	}
	return m, nil
}

// tempDir makes a folder, and names it as the go command will.
func tempDir() (string, error) {
	dir, err := os.MkdirTemp("", "latticebench-gate-")
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(dir)
}

// relative rewrites absolute patterns, which would name the working tree on both sides.
func relative(repo repository, patterns []string) ([]string, error) {
	patterns = slices.Clone(patterns)
	for i, p := range patterns {
		if filepath.IsAbs(p) {
			rel, err := filepath.Rel(filepath.Join(repo.root, repo.prefix), p)
			if err != nil {
				return nil, err
			}
			patterns[i] = "./" + filepath.ToSlash(rel)
		}
		if !filepath.IsLocal(filepath.Join(repo.prefix, patterns[i])) {
			return nil, fmt.Errorf("%s is outside the repository at %s; run gate in the repository that holds it", p, repo.root)
		}
	}
	return patterns, nil
}

// exportBase copies out the base, and returns a shell in the folder that
// corresponds to the user's.
func (m *Match) exportBase(ctx context.Context, repo repository) (shell, error) {
	tree := filepath.Join(m.temp, "tree")
	// A workspace named in the environment lists the working tree's modules.
	sh := shell{dir: filepath.Join(tree, repo.prefix)}
	if os.Getenv("GOWORK") != "off" {
		sh.env = []string{"GOWORK="}
	}
	if err := repo.export(ctx, m.Commits[base], tree); err != nil {
		return sh, err
	}
	if err := os.MkdirAll(sh.dir, 0o700); err != nil {
		return sh, err
	}
	return sh, repo.relink(ctx, sh, tree)
}

func (m *Match) build(ctx context.Context, side int, sh shell, packages []string) (absent []string, err error) {
	b, err := newBuilder(ctx, sh, filepath.Join(m.temp, fmt.Sprint(side)))
	if err == nil {
		m.binaries[side], absent, err = b.build(ctx, packages)
	}
	if err != nil {
		return nil, fmt.Errorf("%s does not build:\n%w", sideNames[side], err)
	}
	return absent, nil
}

// Close removes everything that Build made.
func (m *Match) Close() error { return os.RemoveAll(m.temp) }

// Options say what to measure and for how long.
type Options struct {
	Bench     string        // as for go test -bench
	Skip      string        // as for go test -skip
	Short     bool          // as for go test -short
	Threshold float64       // as for bench.Compare
	Budget    time.Duration // for all running of benchmarks
	Benchtime time.Duration // the least time that one run of a benchmark measures

	// Progress, if set, is told how many benchmarks are undecided.
	Progress func(undecided, all int)
}

// DefaultBenchtime is long enough to time, and short enough that the machine is
// usually in the same state for both runs of a pair.
const DefaultBenchtime = time.Millisecond

// ErrBudget means that the budget was spent before each benchmark had run once.
var ErrBudget = errors.New("the budget ran out before every benchmark had run once")

// Run measures the two sides. It may be called again for a fresh measurement.
func (m *Match) Run(ctx context.Context, o Options) (Outcome, error) {
	var suites []*suite
	for side, binaries := range m.binaries {
		for _, bin := range binaries {
			i := slices.IndexFunc(suites, func(s *suite) bool { return s.pkg == bin.pkg })
			if i < 0 {
				i, suites = len(suites), append(suites, &suite{pkg: bin.pkg})
			}
			suites[i].runners[side], suites[i].functions[side] = &worker{bin: bin, short: o.Short}, bin.functions
		}
	}
	limited, cancel := context.WithTimeout(ctx, o.Budget)
	defer cancel()
	s := sampler{Options: o, suites: suites, now: time.Now, rng: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))}
	err := s.run(limited)
	if ctx.Err() != nil {
		return Outcome{}, ctx.Err()
	}
	if err != nil {
		return Outcome{}, err
	}
	return s.outcome(m.Commits), nil
}
