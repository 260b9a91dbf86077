package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const root = "../.."

var (
	shellBlock  = regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	shownLine   = regexp.MustCompile(`(?m)^(?:\$ latticebench|(?:\$ )?go run \./cmd/latticebench) ((?:.*\\\n)*[^|>#\n]*)`)
	relativeURL = regexp.MustCompile(`\]\(([^):#]+)[)#]`)
)

func pages(t *testing.T) map[string]string {
	texts := map[string]string{}
	for _, pattern := range []string{"*.md", "*/*.md", "*/*/*.md"} {
		paths, err := filepath.Glob(filepath.Join(root, pattern))
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			texts[path] = string(text)
		}
	}
	return texts
}

// TestDocumentedCommands runs each block of the docs that is marked sh. Commands
// in other blocks take minutes or need the reader's own files, so it checks only
// that their flags and values parse.
func TestDocumentedCommands(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil || testing.Short() {
		t.Skip("needs sh, and builds the command")
	}
	bin := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for path, text := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			var scripts []string
			for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
				scripts = append(scripts, block[1])
			}
			for _, line := range shownLine.FindAllStringSubmatch(shellBlock.ReplaceAllString(text, ""), -1) {
				scripts = append(scripts, "latticebench "+line[1]+" --help")
			}
			tmp := t.TempDir()
			for _, script := range scripts {
				sh := exec.CommandContext(t.Context(), "sh", "-ec", script)
				sh.Dir = root
				sh.Env = append(os.Environ(), "TMPDIR="+tmp, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
				if out, err := sh.CombinedOutput(); err != nil {
					t.Errorf("%s\n%v\n%s", strings.TrimSpace(script), err, out)
				}
			}
		})
	}
}

func TestDocumentedLinks(t *testing.T) {
	for path, text := range pages(t) {
		for _, link := range relativeURL.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s links to what is not there: %v", path, err)
			}
		}
	}
}
