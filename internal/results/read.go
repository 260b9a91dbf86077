// Package results reads Go's benchmark format into samples. It keeps what
// benchfmt passes over and a gate cannot: the benchmarks that failed.
package results

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchunit"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// PairingKey is the configuration key that marks interleaved runs. In two files
// that give it the same value, the nth samples of a benchmark were taken together.
const PairingKey = "pairing"

// A Figure is one quantity that one benchmark reports. Name has no "Benchmark"
// in front, and Unit is in base units: sec/op for ns/op.
type Figure struct{ Package, Name, Unit string }

// A Set is the results of one commit.
type Set struct {
	Source  string   // the file's name
	Figures []Figure // in the order of the file
	Samples map[Figure][]float64
	Config  map[string]string // the first value of each configuration key
	Units   benchfmt.UnitMetadataMap
	Failed  []string // benchmarks with a FAIL line
}

// A File is a set for each commit that it names, in order: usually one.
type File struct {
	Sets     []*Set
	Warnings []string
}

var (
	failLine  = regexp.MustCompile(`--- FAIL: Benchmark(\S*)`)
	crashLine = regexp.MustCompile(`^(panic: |fatal error: |FAIL\s.*\[(build|setup) failed\])`)
)

// maxWarnings is how many bad lines are named before the rest are counted.
const maxWarnings = 3

// Read reads a file that is called source in messages. A file without results
// gives one empty set.
func Read(r io.Reader, source string) (*File, error) {
	// PowerShell redirects output as UTF-16.
	text, err := io.ReadAll(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	var file File
	text, failures := file.sift(text, source)

	reader := benchfmt.NewReader(bytes.NewReader(text), source)
	firstLines := []int{0} // of each stretch of one commit
	stretches := []*Set{nil}
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			file.Warnings = append(file.Warnings, fmt.Sprintf("%v; the line is left out", record))
		case *benchfmt.Result:
			set := file.setFor(record.GetConfig("commit"), source)
			set.add(record)
			if _, line := record.Pos(); set != stretches[len(stretches)-1] {
				firstLines, stretches = append(firstLines, line), append(stretches, set)
			}
		}
	}
	if err := reader.Err(); err != nil {
		return nil, err
	}
	if len(file.Sets) == 0 {
		file.setFor("", source)
	}
	stretches[0] = file.Sets[0]
	for _, f := range failures {
		next, _ := slices.BinarySearch(firstLines, f.line)
		if set := stretches[next-1]; !slices.Contains(set.Failed, f.name) {
			set.Failed = append(set.Failed, f.name)
		}
	}
	for _, set := range file.Sets {
		set.Units = reader.Units()
	}
	if more := len(file.Warnings) - maxWarnings; more > 1 {
		file.Warnings = append(file.Warnings[:maxWarnings], fmt.Sprintf("%s: %d more lines like these", source, more))
	}
	return &file, nil
}

type failure struct {
	name string
	line int
}

// sift notes failures and crashes, and blanks the lines on which benchfmt would stumble.
func (f *File) sift(text []byte, source string) (sifted []byte, failures []failure) {
	lines := bytes.Split(text, []byte("\n"))
	for i, line := range lines {
		if m := failLine.FindSubmatch(line); m != nil {
			failures = append(failures, failure{string(m[1]), i + 1})
			lines[i] = nil
		} else if crashLine.Match(line) {
			f.Warnings = append(f.Warnings, fmt.Sprintf("%s:%d: the run broke off: %.200s", source, i+1, bytes.TrimSpace(line)))
		}
		if len(line) >= bufio.MaxScanTokenSize {
			lines[i] = nil
		}
	}
	return bytes.Join(lines, []byte("\n")), failures
}

func (f *File) setFor(commit, source string) *Set {
	for _, set := range slices.Backward(f.Sets) {
		if set.Config["commit"] == commit {
			return set
		}
	}
	set := &Set{Source: source, Samples: map[Figure][]float64{}, Config: map[string]string{"commit": commit}}
	f.Sets = append(f.Sets, set)
	return set
}

func (s *Set) add(r *benchfmt.Result) {
	for _, c := range r.Config {
		if _, ok := s.Config[c.Key]; !ok {
			s.Config[c.Key] = strings.TrimSpace(string(c.Value)) // go test pads the processor's name
		}
	}
	for _, v := range r.Values {
		// The reader leaves the unit of a zero as it was written.
		value, unit := benchunit.Tidy(v.Value, v.Unit)
		figure := Figure{r.GetConfig("pkg"), r.Name.String(), unit}
		if s.Samples[figure] == nil {
			s.Figures = append(s.Figures, figure)
		}
		s.Samples[figure] = append(s.Samples[figure], value)
	}
}
