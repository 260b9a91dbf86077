package gate

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A repository is the user's git checkout, which is only ever read.
type repository struct {
	root   string
	prefix string // from root to the folder that the user is in
}

// git runs git with everything turned off that would let a reading command
// write to the repository or start a hook or a daemon.
func (s shell) git(ctx context.Context, args ...string) (string, error) {
	return s.output(ctx, "git", slices.Concat([]string{
		"--no-optional-locks",
		"-c", "core.hooksPath=" + os.DevNull,
		"-c", "core.fsmonitor=",
		"-c", "core.splitIndex=false",
		"-c", "core.sparseCheckout=false",
	}, args)...)
}

func openRepository(ctx context.Context, dir string) (repository, error) {
	out, err := shell{dir: dir}.git(ctx, "rev-parse", "--show-toplevel", "--show-prefix")
	if err != nil {
		return repository{}, fmt.Errorf("--base needs a git checkout to run in: %w", err)
	}
	root, prefix, _ := strings.Cut(out, "\n")
	return repository{filepath.FromSlash(root), filepath.FromSlash(prefix)}, nil
}

func (r repository) resolve(ctx context.Context, ref string) (commit string, err error) {
	commit, err = shell{dir: r.root}.git(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", ref+"^{commit}")
	if err != nil {
		return "", fmt.Errorf("%q is not a commit of this repository; name a branch, tag or hash, and in a shallow clone fetch it first", ref)
	}
	return commit, nil
}

// describe names the working tree by its commit, with "-dirty" if it has changes.
func (r repository) describe(ctx context.Context) (string, error) {
	commit, err := r.resolve(ctx, "HEAD")
	if err != nil {
		return "", err
	}
	status, err := shell{dir: r.root}.git(ctx, "status", "--porcelain")
	if status != "" {
		commit += "-dirty"
	}
	return commit, err
}

// export writes the files of a commit into a new folder, with those of its
// submodules that are checked out. It goes through an index of its own, because
// git worktree would write to the repository, and git archive leaves out what is
// marked export-ignore.
func (r repository) export(ctx context.Context, commit, to string) error {
	index := to + ".index"
	sh := shell{r.root, []string{"GIT_INDEX_FILE=" + index}}
	if err := os.MkdirAll(to, 0o700); err != nil {
		return err
	}
	if _, err := sh.git(ctx, "read-tree", "--no-recurse-submodules", commit); err != nil {
		return err
	}
	if _, err := sh.git(ctx, "checkout-index", "--all", "--prefix="+filepath.ToSlash(to)+"/"); err != nil {
		return err
	}
	entries, err := sh.git(ctx, "ls-files", "--stage", "-z")
	if err != nil {
		return err
	}
	for entry := range strings.SplitSeq(entries, "\x00") {
		about, path, _ := strings.Cut(entry, "\t")
		if fields := strings.Fields(about); len(fields) > 1 && fields[0] == "160000" {
			sub := repository{root: filepath.Join(r.root, path)}
			if _, err := os.Stat(filepath.Join(sub.root, ".git")); err != nil {
				continue
			}
			if err := sub.export(ctx, fields[1], filepath.Join(to, path)); err != nil {
				return fmt.Errorf("submodule %s: %w", path, err)
			}
		}
	}
	return os.Remove(index)
}

// relink mends the replace directives of an exported module that lead out of
// the repository, so that they reach what they reach from the user's checkout.
func (r repository) relink(ctx context.Context, sh shell, exported string) error {
	gomod, err := sh.output(ctx, "go", "env", "GOMOD")
	if err != nil {
		return err
	}
	within, inside := strings.CutPrefix(filepath.Dir(gomod), exported)
	if info, _ := os.Lstat(gomod); !inside || info == nil || !info.Mode().IsRegular() {
		return nil // an edit must never reach a file outside the export
	}
	text, err := sh.output(ctx, "go", "mod", "edit", "-json", gomod)
	if err != nil {
		return err
	}
	type module struct{ Path, Version string }
	var file struct{ Replace []struct{ Old, New module } }
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return err
	}
	for _, replace := range file.Replace {
		target := filepath.Join(".", within, replace.New.Path)
		if !strings.HasPrefix(replace.New.Path, ".") || filepath.IsLocal(target) {
			continue
		}
		old := strings.TrimSuffix(replace.Old.Path+"@"+replace.Old.Version, "@")
		if _, err := sh.output(ctx, "go", "mod", "edit", "-replace", old+"="+filepath.Join(r.root, target), gomod); err != nil {
			return err
		}
	}
	return nil
}
