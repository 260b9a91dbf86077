package gate

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"
)

// A binary is the test binary of one package on one side.
type binary struct {
	path      string
	pkg       string
	dir       string   // the package's folder, where go test would run it
	functions []string // its Benchmark functions
}

// A builder builds the test binaries of one side.
type builder struct {
	shell
	out   string   // the folder for them
	flags []string // for every go command that loads packages
	link  []string
}

func newBuilder(ctx context.Context, sh shell, out string) (builder, error) {
	// A go command that is killed leaves its work folder behind.
	sh.env = append(sh.env, "GOTMPDIR="+out)
	// Stamping would run git status, which rewrites the index.
	b := builder{shell: sh, out: out, flags: []string{"-buildvcs=false"}}
	if err := os.MkdirAll(out, 0o700); err != nil {
		return b, err
	}
	goflags, err := sh.output(ctx, "go", "env", "GOFLAGS")
	if err != nil {
		return b, err
	}
	if strings.Contains(goflags, "-mod=mod") {
		b.flags = append(b.flags, "-mod=readonly")
	}
	// An edit to one function moves the others, and a loop that comes to straddle
	// a cache line can slow by tens of per cent. Starting every function on a line
	// removes that. The linker lists its flags as it fails; this one is from Go 1.25.
	_, usage := sh.output(ctx, "go", "tool", "link", "-help")
	if usage != nil && strings.Contains(usage.Error(), "-funcalign") && !strings.Contains(goflags, "-ldflags") {
		b.link = []string{"-ldflags=-funcalign=64"}
	}
	return b, ctx.Err()
}

// listed is what go list says of a package.
type listed struct {
	Dir, ImportPath, Name     string
	TestGoFiles, XTestGoFiles []string
	Error                     *struct{ Err string }
}

// build builds each package that has benchmarks. A pattern that names nothing is
// no error, since a package may exist on one side only; absent says why.
func (b builder) build(ctx context.Context, patterns []string) (binaries []binary, absent []string, err error) {
	text, err := b.output(ctx, "go", slices.Concat([]string{"list", "-e", "-json"}, b.flags, []string{"--"}, patterns)...)
	if err != nil {
		return nil, nil, err
	}
	for list := json.NewDecoder(strings.NewReader(text)); list.More(); {
		var p listed
		if err := list.Decode(&p); err != nil {
			return nil, nil, err
		}
		if p.Error != nil && len(p.TestGoFiles)+len(p.XTestGoFiles) == 0 {
			absent = append(absent, p.Error.Err)
			continue
		}
		internal, errInternal := benchmarkFunctions(p.Dir, p.TestGoFiles)
		external, errExternal := benchmarkFunctions(p.Dir, p.XTestGoFiles)
		if err := errors.Join(errInternal, errExternal); err != nil {
			return nil, nil, err
		}
		bin := binary{filepath.Join(b.out, fmt.Sprintf("%d.test.exe", len(binaries))), p.ImportPath, p.Dir, slices.Concat(internal, external)}
		if len(bin.functions) == 0 {
			continue
		}
		if err := b.compile(ctx, p, internal, external, bin.path); err != nil {
			return nil, nil, err
		}
		binaries = append(binaries, bin)
	}
	return binaries, absent, nil
}

//go:embed driver.go.tmpl
var driverText string

// compile builds a package's tests with the driver laid over them.
func (b builder) compile(ctx context.Context, p listed, internal, external []string, to string) error {
	var driver bytes.Buffer
	err := template.Must(template.New("driver").Parse(driverText)).Execute(&driver, map[string]any{
		"Name": p.Name, "ImportPath": p.ImportPath, "Internal": internal, "External": external,
		"Test": driverTest, "End": endOfReply,
	})
	if err != nil {
		return err
	}
	overlay, err := json.Marshal(map[string]map[string]string{
		"Replace": {filepath.Join(p.Dir, "zz_latticebench_gate_test.go"): to + ".go"},
	})
	if err := errors.Join(err, os.WriteFile(to+".go", driver.Bytes(), 0o600), os.WriteFile(to+".json", overlay, 0o600)); err != nil {
		return err
	}
	_, err = b.output(ctx, "go", slices.Concat([]string{"test", "-c", "-vet=off", "-overlay", to + ".json", "-o", to}, b.flags, b.link, []string{p.ImportPath})...)
	return err
}

var benchmarkName = regexp.MustCompile(`^Benchmark(\P{Ll}|$)`)

// benchmarkFunctions lists the functions that go test takes for benchmarks.
func benchmarkFunctions(dir string, files []string) (names []string, err error) {
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv == nil && benchmarkName.MatchString(f.Name.Name) {
				names = append(names, f.Name.Name)
			}
		}
	}
	return names, nil
}
