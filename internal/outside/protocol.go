package outside

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/latticebench/latticebench/impl"
)

func parseGreeting(line []byte) (impl.Info, error) {
	var g struct {
		Name     string        `json:"name"`
		Payoffs  []impl.Payoff `json:"payoffs"`
		Styles   []impl.Style  `json:"styles"`
		MaxSteps float64       `json:"max_steps"` // some languages write every number as 2000.0
	}
	if err := parseObject(line, &g); err != nil {
		return impl.Info{}, err
	}
	name := strings.Join(strings.Fields(printable(g.Name)), " ")
	switch {
	case name == "" || len(g.Payoffs) == 0 || len(g.Styles) == 0:
		return impl.Info{}, errors.New(`the first line needs a "name", "payoffs" and "styles"`)
	case !isCount(g.MaxSteps):
		return impl.Info{}, errors.New(`"max_steps" must be a whole number, 0 or more`)
	}
	return impl.Info{Name: name, Payoffs: g.Payoffs, Styles: g.Styles, MaxSteps: count(g.MaxSteps)}, nil
}

// second holds the keys that only a request on two assets has.
type second struct {
	Spot2   float64 `json:"spot2"`
	Vol2    float64 `json:"vol2"`
	Div2    float64 `json:"div2"`
	Corr    float64 `json:"corr"`
	Weight1 float64 `json:"weight1"`
	Weight2 float64 `json:"weight2"`
}

type request struct {
	Payoff impl.Payoff `json:"payoff"`
	Style  impl.Style  `json:"style"`
	Spot1  float64     `json:"spot1"`
	Vol1   float64     `json:"vol1"`
	Div1   float64     `json:"div1"`
	*second
	Rate          float64 `json:"rate"`
	Expiry        float64 `json:"expiry"`
	Strike        float64 `json:"strike"`
	ExerciseDates int     `json:"exercise_dates,omitempty"`
	Steps         int     `json:"steps"`
}

func formatRequest(o impl.Option, steps int) ([]byte, error) {
	a, b := o.Assets[0], o.Assets[1]
	r := request{
		Payoff: o.Payoff, Style: o.Style, Spot1: a.Spot, Vol1: a.Vol, Div1: a.Div,
		Rate: o.Rate, Expiry: o.Expiry, Strike: o.Strike, ExerciseDates: o.ExerciseDates, Steps: steps,
	}
	if o.NumAssets() == 2 {
		w := cmp.Or(o.Weights, [2]float64{1, 1})
		r.second = &second{b.Spot, b.Vol, b.Div, o.Corr, w[0], w[1]}
	}
	line, err := json.Marshal(r)
	return append(line, '\n'), err
}

type answer struct {
	Value   *value  `json:"value"`
	Error   string  `json:"error"`
	Seconds float64 `json:"seconds"`
	Steps   float64 `json:"steps"`

	Delta perAsset `json:"delta"`
	Gamma perAsset `json:"gamma"`
	Theta *value   `json:"theta"`
}

// perAsset is a list with a number for each asset. One asset needs no brackets.
type perAsset []value

func (p *perAsset) UnmarshalJSON(text []byte) error {
	switch text[0] {
	case 'n':
		return nil
	case '[':
		return json.Unmarshal(text, (*[]value)(p))
	}
	*p = make(perAsset, 1)
	return (*p)[0].UnmarshalJSON(text)
}

// greeks are available only if the answer has them all.
func (a *answer) greeks(assets int) impl.Greeks {
	if len(a.Delta) != assets || len(a.Gamma) != assets || a.Theta == nil {
		return impl.Greeks{}
	}
	g := impl.Greeks{Available: true, Theta: float64(*a.Theta)}
	for k := range assets {
		g.Delta[k], g.Gamma[k] = float64(a.Delta[k]), float64(a.Gamma[k])
	}
	return g
}

// bareValue finds the words that Python's json module writes where JSON has no
// number. Such an answer is a wrong value, which says more than "garbage" would.
var bareValue = regexp.MustCompile(`([:,\[]\s*)(NaN|-?Infinity)\b`)

func (a *answer) parse(line []byte) error {
	if !json.Valid(line) {
		line = bareValue.ReplaceAll(line, []byte(`$1"$2"`))
	}
	if err := parseObject(line, a); err != nil {
		return err
	}
	switch {
	case a.Value == nil && a.Error == "":
		return errors.New(`an answer needs a "value" or an "error"`)
	case a.Seconds < 0 || a.Seconds > 1e9:
		return errors.New(`"seconds" must be the time that this price took`)
	case !isCount(a.Steps):
		return errors.New(`"steps" must be a whole number, 0 or more`)
	}
	return nil
}

func (a *answer) result(assets, asked int) impl.Result {
	return impl.Result{
		Value:   float64(*a.Value),
		Steps:   cmp.Or(count(a.Steps), asked),
		Greeks:  a.greeks(assets),
		Elapsed: time.Duration(math.Round(a.Seconds * 1e9)),
	}
}

// value is a JSON number, or a string that names NaN or an infinity.
type value float64

func (v *value) UnmarshalJSON(text []byte) error {
	word, quoted := strings.CutPrefix(string(text), `"`)
	x, err := strconv.ParseFloat(strings.TrimSuffix(word, `"`), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || quoted && !math.IsNaN(x) && !math.IsInf(x, 0) {
		return errors.New(`a value or a greek must be a number, "NaN", "+Inf" or "-Inf"`)
	}
	*v = value(x)
	return nil
}

func parseObject(line []byte, into any) error {
	if !bytes.HasPrefix(line, []byte("{")) || !json.Valid(line) {
		return errors.New("each line must be one JSON object (logs go to standard error)")
	}
	err := json.Unmarshal(line, into)
	var wrong *json.UnmarshalTypeError
	if errors.As(err, &wrong) {
		return fmt.Errorf("%q cannot take a JSON %s", wrong.Field, wrong.Value)
	}
	return err
}

func isCount(x float64) bool { return x >= 0 && x == math.Trunc(x) }

func count(x float64) int { return int(min(x, math.MaxInt32)) }

// printable keeps a program's text from steering the user's terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}
