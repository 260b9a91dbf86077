package history_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/latticebench/latticebench/history"
)

func Example() {
	var pair [2]history.Series
	for i, path := range []string{"../testdata/prices/alpha.csv", "../testdata/prices/beta.csv"} {
		s, err := history.ReadFile(context.Background(), path, history.Config{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: spot %v, volatility %.4f\n", s.Name, s.Spot, s.Volatility())
		pair[i] = s
	}
	corr, err := history.Correlation(pair[0], pair[1], history.Log)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("correlation %.4f\n", corr)
	// Output:
	// alpha: spot 100, volatility 0.2477
	// beta: spot 100, volatility 0.1518
	// correlation 0.3703
}

func ExampleRead() {
	file := strings.NewReader(`Tanggal;Terakhir;Perubahan%
18/07/2019;4.240;0,24%
17/07/2019;4.230;-0,24%
16/07/2019;4.240;-0,93%
`)
	s, err := history.Read(context.Background(), file, "prices.csv", history.Config{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Column, s.Dates[0].Format("2 Jan 2006"), s.Prices)
	// Output: Terakhir 16 Jul 2019 [4240 4230 4240]
}
