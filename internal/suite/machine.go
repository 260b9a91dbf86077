package suite

import (
	"context"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/latticebench/latticebench/parallel"
)

// Config returns the lines that head a file of results, as go test names them.
// One that is not known is empty.
func Config(ctx context.Context) map[string]string {
	return map[string]string{
		"goos": runtime.GOOS, "goarch": runtime.GOARCH, "pkg": "github.com/latticebench/latticebench/bench",
		"cpu": cpuid.CPU.BrandName, "kernel": parallel.Kernels()[0], "commit": commit(ctx),
	}
}

// commit names the source of this binary, from its stamp. Under go run and
// go test there is none, and the source is the working directory's.
func commit(ctx context.Context) string {
	stamp := map[string]string{}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			stamp[s.Key] = s.Value
		}
		if v := info.Main.Version; stamp["vcs.revision"] == "" && strings.HasPrefix(v, "v") {
			return v // installed from a module proxy
		}
	}
	revision, dirty := stamp["vcs.revision"], stamp["vcs.modified"] == "true"
	if revision == "" {
		revision = output(ctx, "git", "rev-parse", "--verify", "--quiet", "HEAD")
		dirty = output(ctx, "git", "--no-optional-locks", "status", "--porcelain", "--untracked-files=no") != ""
	}
	if revision = revision[:min(len(revision), 12)]; dirty && revision != "" {
		return revision + "-dirty"
	}
	return revision
}

// output returns what a command prints, or "" if it fails.
func output(ctx context.Context, name string, args ...string) string {
	out, err := exec.CommandContext(ctx, name, args...).Output()
	if err != nil {
		return ""
	}
	return strings.TrimSpace(string(out))
}
