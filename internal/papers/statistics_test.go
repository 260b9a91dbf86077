package papers

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestStatisticsOfThePapersPrices(t *testing.T) {
	dir := os.Getenv("LATTICEBENCH_DATA")
	if dir == "" {
		t.Skip("LATTICEBENCH_DATA does not name the folder with the price files")
	}
	files, err := filepath.Glob(filepath.Join(dir, "history", "*.csv"))
	if err != nil {
		t.Fatal(err)
	}
	all, _, err := Statistics(t.Context(), files)
	if err != nil {
		t.Fatal(err)
	}
	var found []string
	for _, s := range all {
		found = append(found, s.Series+" "+s.Name+": "+s.Finding)
	}
	if diff := cmp.Diff([]string{
		"MSFT daily variance: reproduced backwards", "MSFT daily volatility: not reproduced",
		"KO daily variance: reproduced backwards", "KO daily volatility: reproduced backwards",
		"TLKM daily mean: not reproduced; has the backwards sign", "TLKM annual variance: not reproduced",
		"TLKM skewness: not reproduced; has the backwards sign", "TLKM excess kurtosis: not reproduced",
		"MSFT, KO correlation: the paper takes it as 0",
	}, found); diff != "" {
		t.Fatal(diff)
	}
	near(t, "MSFT's variance", all[0].Forwards, forwardVariances[0], 5e-9)
	near(t, "KO's variance", all[2].Forwards, forwardVariances[1], 5e-9)
	near(t, "the correlation", all[8].Forwards, forwardCorrelation, 5e-4)
	near(t, "TLKM's variance", all[5].Forwards, 0.05697, 5e-6)
	near(t, "TLKM's skewness", all[6].Forwards, -0.267, 5e-4)
	near(t, "TLKM's kurtosis", all[7].Forwards, 1.693, 5e-4)
}

func priceFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// Made-up closes, whose simple returns are ±25% and ∓20%.
const madeUp = `Date,Close,Adj Close
2015-08-10,50,9
2015-08-07,46.74,8
2015-08-06,37.392,7
2015-08-05,29.9136,6
2015-08-04,37.392,5
2015-08-03,29.9136,4
`

func TestStatisticsKnowAFileByItsLastClose(t *testing.T) {
	all, warnings, err := Statistics(t.Context(), []string{priceFile(t, "table.csv", madeUp)})
	if err != nil || len(all) != 2 || all[0].Series != "MSFT" {
		t.Fatalf("got %+v, %v", all, err)
	}
	// Three returns of one size and one 0.45 away have a variance of 0.45²/4.
	near(t, "the variance", all[0].Forwards, 0.45*0.45/4, 1e-12)
	if !strings.Contains(strings.Join(warnings, "\n"), "from 2015-08-03 to 2015-08-07, and the paper's from 2013-08-07") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestStatisticsErrors(t *testing.T) {
	file := priceFile(t, "table.csv", madeUp)
	for want, files := range map[string][]string{
		"second file with prices of MSFT":  {file, file},
		"holds none of the papers' prices": {priceFile(t, "tokyo.csv", strings.ReplaceAll(madeUp, "46.74", "45"))},
		"absent.csv":                       {"absent.csv"},
	} {
		if _, _, err := Statistics(t.Context(), files); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
