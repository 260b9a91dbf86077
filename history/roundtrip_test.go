package history_test

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/gen"
	"github.com/leanovate/gopter/prop"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/latticebench/latticebench/history"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// walk returns a month or more of weekdays, so that some day is above 12.
func walk(r *rand.Rand) history.Series {
	var s history.Series
	d, price := day("1985-01-01").AddDate(0, 0, r.IntN(15000)), 5*math.Pow(10, 4*r.Float64())
	for n := 25 + r.IntN(40); len(s.Dates) < n; d = d.AddDate(0, 0, 1) {
		if d.Weekday() != time.Saturday && d.Weekday() != time.Sunday {
			price *= math.Exp(0.02 * r.NormFloat64())
			s.Dates, s.Prices = append(s.Dates, d), append(s.Prices, math.Round(100*price)/100)
		}
	}
	return s
}

// records writes s with habits chosen at random, its numbers by x/text.
func records(r *rand.Rand, s history.Series) [][]string {
	header := pick(r, []string{"Date", "Prev Close", "Close", "Volume"}, []string{"DATUM", "ERÖFFNUNG", "SCHLUSS", "STÜCK"},
		[]string{"date", "ouverture", "clôture", "volume"}, []string{"Tanggal", "Pembukaan", "Terakhir", "Vol."})
	layout := pick(r, time.DateOnly, "2006/1/2", "20060102", "02/01/2006", "1/2/2006", "01/02/06", "02.01.06", "2-Jan-06",
		"Jan 2, 2006", "Monday, 2 January 2006", "2006-01-02T15:04:05+09:00", "1/2/2006 3:04 PM")
	locale := message.NewPrinter(language.MustParse(pick(r, "en", "de", "fr", "en-IN", "de-CH")))
	format := pick(r, "%.2f", "$%.2f", "%.2f €", "%.4f")
	var rows [][]string
	for i, d := range s.Dates {
		rows = append(rows, []string{d.Format(layout), locale.Sprintf(format, 2*s.Prices[i]), locale.Sprintf(format, s.Prices[i]), locale.Sprint(r.IntN(1e10))})
	}
	if r.IntN(2) == 0 {
		slices.Reverse(rows)
	}
	rows = slices.Insert(slices.Insert(rows, r.IntN(len(rows)), []string{"", "", "", ""}), 0, header)
	order := r.Perm(len(header))
	for i, row := range rows {
		rows[i] = []string{row[order[0]], row[order[1]], row[order[2]], row[order[3]]}
	}
	above := pick(r, nil, [][]string{{"Prices, daily; closing"}, {""}}, [][]string{{"Exported", "2024-01-31"}, {"Rows", "30"}})
	return slices.Concat(above, rows, pick(r, nil, [][]string{{"Source: simulated, 2024"}}))
}

func encode(r *rand.Rand, rows [][]string) ([]byte, error) {
	if r.IntN(20) == 0 {
		book := excelize.NewFile()
		for i, row := range rows {
			if err := book.SetSheetRow("Sheet1", fmt.Sprint("B", i+2), &row); err != nil {
				return nil, err
			}
		}
		b, err := book.WriteToBuffer()
		return b.Bytes(), err
	}
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	w.Comma, w.UseCRLF = pick(r, ',', ';', '\t'), r.IntN(2) == 0
	if err := w.WriteAll(rows); err != nil {
		return nil, err
	}
	enc := pick[encoding.Encoding](r, unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))
	return enc.NewEncoder().Bytes(text.Bytes())
}

func TestRoundTrip(t *testing.T) {
	parameters := gopter.DefaultTestParametersWithSeed(1)
	if !testing.Short() {
		parameters.MinSuccessfulTests = 300
	}
	properties := gopter.NewProperties(parameters)
	properties.Property("a series survives any way of writing it", prop.ForAllNoShrink(func(seed uint64) string {
		r := rand.New(rand.NewPCG(seed, 0))
		want := walk(r)
		rows := records(r, want)
		file, err := encode(r, rows)
		if err != nil {
			return err.Error()
		}
		got, err := history.Read(t.Context(), bytes.NewReader(file), "f", history.Config{})
		if diff := cmp.Diff(want, history.Series{Dates: got.Dates, Prices: got.Prices}); diff != "" {
			return fmt.Sprintf("%q…\nerror %v; (-want +got):\n%.600s", rows[:5], err, diff)
		}
		return ""
	}, gen.UInt64()))
	properties.TestingRun(t)
}

func TestWorkbookFrom1904(t *testing.T) {
	book, from1904 := excelize.NewFile(), true
	err := book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904})
	for i, row := range [][]any{{"Date", "Close"}, {43860, 4.241}, {43861, 4.252}, {43862, 4.263}} {
		err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	var file bytes.Buffer
	if err := errors.Join(err, book.Write(&file)); err != nil {
		t.Fatal(err)
	}
	s, err := history.Read(t.Context(), &file, "f", history.Config{})
	if err != nil || !s.Dates[0].Equal(day("2024-01-31")) || s.Spot != 4.263 {
		t.Errorf("got %v, %v; want a start on 2024-01-31 and a spot of 4.263", s, err)
	}
}

// FuzzRead asks for a sound series or a fault in the file, and nothing else.
func FuzzRead(f *testing.F) {
	paths, err := filepath.Glob("../testdata/prices/*.[ct][sx][vt]")
	if err != nil {
		f.Fatal(err)
	}
	for _, path := range paths {
		file, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(file[:min(len(file), 300)], "")
		f.Add(file[:min(len(file), 300)], "BETA")
	}
	f.Fuzz(func(t *testing.T, file []byte, symbol string) {
		s, err := history.Read(t.Context(), bytes.NewReader(file), "f", history.Config{Symbol: symbol})
		if _, inFile := errors.AsType[*history.Error](err); inFile {
			return
		}
		if err != nil || len(s.Prices) < 3 || len(s.Dates) != len(s.Prices) || !(slices.Min(s.Prices) > 0 && s.Spot > 0) || !(s.Volatility() < math.Inf(1)) {
			t.Fatalf("got %+v, %v", s, err)
		}
		for i := 1; i < len(s.Dates); i++ {
			if !s.Dates[i].After(s.Dates[i-1]) {
				t.Fatalf("%v follows %v", s.Dates[i], s.Dates[i-1])
			}
		}
	})
}

// BenchmarkRead shows that time and memory grow in proportion to a file in Yahoo's columns.
func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			path := writeLongFile(b, rows)
			b.ReportAllocs()
			for b.Loop() {
				if s, err := history.ReadFile(b.Context(), path, history.Config{}); err != nil || len(s.Prices) != rows {
					b.Fatalf("%d prices, error %v", len(s.Prices), err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
		})
	}
}

func writeLongFile(b *testing.B, rows int) string {
	f, err := os.Create(filepath.Join(b.TempDir(), "long.csv"))
	if err != nil {
		b.Fatal(err)
	}
	w := bufio.NewWriter(f)
	fmt.Fprintln(w, "Date,Open,High,Low,Close,Adj Close,Volume")
	for i := range rows {
		price := strconv.FormatFloat(100+10*math.Sin(float64(i)), 'f', 6, 64)
		fmt.Fprintf(w, "%s,%s1200300\n", day("1900-01-01").AddDate(0, 0, i).Format(time.DateOnly), strings.Repeat(price+",", 5))
	}
	if err := errors.Join(w.Flush(), f.Close()); err != nil {
		b.Fatal(err)
	}
	return f.Name()
}
