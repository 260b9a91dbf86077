package history_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/latticebench/latticebench/history"
)

func day(text string) time.Time {
	d, err := time.Parse(time.DateOnly, text)
	if err != nil {
		panic(err)
	}
	return d
}

// fill writes row three times. Its DD is the day, of January 2024, and its PP the price.
func fill(header, row string) string {
	text := header + "\n"
	for _, pair := range [][2]string{{"15", "50"}, {"16", "52"}, {"17", "51"}} {
		text += strings.NewReplacer("DD", pair[0], "PP", pair[1]).Replace(row) + "\n"
	}
	return text
}

func checkWarnings(t *testing.T, got []string, want string) {
	t.Helper()
	if all := strings.Join(got, "\n"); !strings.Contains(all, want) || want == "" && all != "" {
		t.Errorf("warnings are %q, want %q", got, want)
	}
}

// Each layout holds the same three prices, among decoys.
func TestLayouts(t *testing.T) {
	type config = history.Config
	for _, c := range []struct {
		name, header, row string
		config            config
		column, warning   string
	}{
		{"Euronext", "\"Historical Data\"\n\"From 2024-01-01 to 2024-01-31\"\nFR0000000000\nDate;Open;High;Low;Last;Close;\"Number of Shares\"", "DD/01/2024;1;2;3;4;PP.00;1790061;43.38", config{}, "Close", ""},
		{"NSE", `"Date ","series ","OPEN ","PREV. CLOSE ","ltp ","close ","vwap ","52W H ","VALUE "`, `"DD-Jan-2024","EQ","1","2","3","PP.00","4","5","79,54,34,488.60"`, config{}, "close", ""},
		{"BSE", "Date,Open Price,Close Price,WAP,No.of Shares,Spread Close-Open", "DD-January-2024,1,PP,2,3,4", config{}, "Close Price", ""},
		{"Boursorama", "date\touv\thaut\tbas\tclot\tvol\tdevise\t", "DD/01/2024 00:00\t1\t2\t3\tPP\t0\tPts\t", config{}, "clot", ""},
		{"Nasdaq Nordic", "sep=;\nDate;Bid;Ask;Opening price;Closing price;Average price;", "2024-01-DD;1,0;2,0;3,0;PP,0;4,5;", config{}, "Closing price", ""},
		{"MetaTrader 5", "<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>", "2024.01.DD\t1\t2\t3\tPP\t48000", config{}, "<CLOSE>", ""},
		{"MetaTrader 4", "", "2024.01.DD,00:00,51,60,40,PP,900", config{}, "column 6", "last of open, high, low and close"},
		{"WSJ", "Date, Open, High, Low, Close", "01/DD/24, 1, 2, 3, PP", config{}, "Close", ""},
		{"ECB", "Date,USD,JPY,CYP,", "2024-01-DD,1.095,PP,N/A,", config{Symbol: "jpy"}, "JPY", ""},
		{"SDMX", "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_STATUS", "EXR.D.USD,D,USD,2024-01-DD,PP,A", config{}, "OBS_VALUE", ""},
		{"NetEase", "日期,股票代码,名称,前收盘,收盘价,最高价", "2024-01-DD,'600000,某某,1,PP,2", config{Symbol: "600000"}, "收盘价", ""},
		{"Tushare", ",ts_code,trade_date,open,pre_close,close,pct_chg", "DD,000001.SZ,202401DD,1,2,PP,3", config{}, "close", ""},
		{"Taiwan", "\"113年01月 各日成交資訊\"\n\"日期\",\"成交股數\",\"開盤價\",\"收盤價\",", `"113/01/DD","13,662,138","1.00","PP.00",`, config{}, "收盤價", ""},
		{"Japan", "日付,始値,終値,終値調整値", "2024/1/DD(月),1,2,PP", config{}, "終値調整値", ""},
		{"year first", "날짜,종가,전일비", "24.01.DD,PP,1", config{}, "종가", "year first"},
		{"Finam", "<TICKER>;<PER>;<DATE>;<TIME>;<CLOSE>", "SBER;D;DD/01/24;000000;PP.0000000", config{}, "<CLOSE>", ""},
		{"Stooq", "Data,Otwarcie,Najwyzszy,Zamknięcie", "2024-01-DD,1,2,PP", config{}, "Zamknięcie", ""},
		{"Turkish", "Tarih,Şimdi,Açılış,Fark %", `DD.01.2024,"PP,00","1,00","0,5%"`, config{}, "Şimdi", ""},
		{"Spanish", "Fecha;Cierre anterior;Último", "DD de enero de 2024;1;PP", config{}, "Último", ""},
		{"CoinMarketCap", "timeOpen;timeClose;name;open;close;timestamp", `"2024-01-DDT00:00:00.000Z";"2024-01-DDT23:59:59.999Z";"2781";1;PP;"2024-01-DDT23:59:59.999Z"`, config{}, "close", ""},
		{"CoinGecko", "snapped_at,price,market_cap,total_volume", "2024-01-DD 00:00:00 UTC,PP,1500517590,0", config{}, "price", ""},
		{"Unix beside a date", "https://example.com\nunix,date,symbol,close", "16460061DD,2024-01-DD 03:43:00,BTC/USD,PP", config{}, "close", ""},
		{"Bloomberg", "Security,ABC US Equity\nStart Date,1/1/2024\nEnd Date,1/31/2024\nPeriod,D\n\nDate,PX_LAST,PX_VOLUME", "1/DD/2024,PP,100", config{}, "PX_LAST", ""},
		{"blocks side by side", "AAA,,,BBB\nDate,PX_LAST,,Date,PX_LAST", "2020-03-DD,1,,2024-01-DD,PP", config{Symbol: "BBB"}, "PX_LAST", ""},
		{"symbols two rows up", ",AAA US Equity,,BBB US Equity,\n,Last Price,Volume,Last Price,Volume\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME", "1/DD/2024,1,2,PP,3", config{Symbol: "BBB"}, "PX_LAST", ""},
		{"Compustat", "gvkey,datadate,tic,ajexdi,prccd,prchd", "001690,2024-01-DD,A,1,PP,2", config{}, "prccd", ""},
		{"initials", "v,vw,o,c,h,l,t", "1,2,3,PP,4,5,2024-01-DD", config{}, "c", "beside o, h and l"},
		{"a code like a sum in francs", "", "FR0000120271;DD/01/24;51,0;60,0;40,0;PP,0;900", config{}, "column 6", "last of open, high, low and close"},
		{"Greek", "Ημερομηνία;Τελευταία;Άνοιγμα;Όγκος", "DD/01/2024;PP;1;2", config{}, "Τελευταία", ""},
		{"Arabic", "التاريخ,اخر سعر,سعر الفتح,الحجم", "DD/01/2024,PP,1,2", config{}, "اخر سعر", ""},
		{"Hebrew", "תאריך,שער אחרון,פתיחה,נפח", "DD.01.2024,PP,1,2", config{}, "שער אחרון", ""},
		{"Vietnamese", "Ngay,GiaDieuChinh,GiaDongCua,GiaMoCua", "DD/01/2024,PP,1,2", config{}, "GiaDieuChinh", ""},
		{"Dhaka", "#,DATE,TRADING CODE,LTP*,OPENP*,CLOSEP*,YCP", "DD,2024-01-DD,GP,1,2,PP,3", config{}, "CLOSEP*", ""},
		{"J-Quants", "Date,Code,Close,AdjustmentFactor,AdjustmentOpen,AdjustmentClose", "2024-01-DD,72030,1,2,3,PP", config{}, "AdjustmentClose", ""},
		{"last close", "Date,Last Close,Close", "2024-01-DD,1,PP", config{}, "Close", ""},
		{"dots in the time", "Date;Close", "DD/01/2024 16.00.00;PP\nDD/01/2024 9.30.00;1", config{}, "Close", "last price of each day"},
		{"Tiingo", "date,close,adjClose,adjOpen,splitFactor", "2024-01-DD,1,PP,2,1", config{}, "adjClose", ""},
		{"Alpha Vantage", "date,1. open,4. close,5. adjusted close", "2024-01-DD,1,2,PP", config{}, "5. adjusted close", ""},
		{"futures", "Date,Last,Change,Settle,Prev. Day Open Interest", "2024-01-DD,1,2,PP,3", config{}, "Settle", ""},
		{"footnotes", "Date\tClose Close price adjusted for splits.\tAdj Close Adjusted close price adjusted for splits and dividends.", "Jan DD, 2024\t1\tPP", config{}, "Adj Close Adjusted close price adjusted for splits and dividends.", ""},
		{"quantmod", `"Index","A.Close","A.Adjusted","B.Close","B.Adjusted"`, "2024-01-DD,1,2,3,PP", config{Symbol: "B"}, "B.Adjusted", ""},
		{"R row names", `"Date" "Open" "Close"`, `"DD" 2024-01-DD 1 PP`, config{}, "Close", ""},
		{"R dates as row names", `"Open","Close"`, `"2024-01-DD",1,PP`, config{}, "Close", ""},
		{"pandas index", ",AAPL", "2024-01-DD,PP", config{}, "AAPL", ""},
		{"row numbers", ",Date,AAPL", "DD,2024-01-DD,PP", config{}, "AAPL", ""},
		{"symbols above names", "Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,", "2024-01-DD,1,2,3,PP", config{Symbol: "B"}, "Close", ""},
		{"merged symbols", ",A,,B,\nDate,Open,Close,Open,Close", "2024-01-DD,1,2,3,PP", config{Symbol: "B"}, "Close", ""},
		{"closes by ticker", "Ticker,A,B\nDate,,", "2024-01-DD,1,PP", config{Symbol: "B"}, "B", ""},
		{"ticker that is a word", "Date,HD,LOW", "2024-01-DD,1,PP", config{Symbol: "LOW"}, "LOW", ""},
		{"units", "Date,A,B\nday,USD,USD", "2024-01-DD,1,PP", config{Symbol: "B"}, "B", ""},
		{"dated title", "2024-02-01,export\nDate,Close", "2024-01-DD,PP", config{}, "Close", ""},
		{"aligned", "Date        Close  Adj Close", "2024-01-DD   1.0     PP.0", config{}, "Adj Close", ""},
		{"Markdown", "| Date | Close |\n|---|---:|", "| 2024-01-DD | PP |", config{}, "Close", ""},
		{"wrapped in quotes", `"Date,""Close"",Volume"`, `"2024-01-DD,""PP"",""1,000"""`, config{}, "Close", ""},
		{"no header", "", "2024-01-DD,PP", config{}, "column 2", ""},
		{"unknown language", "Nap;Árfolyam", "2024. 01. DD.;PP,0", config{}, "Árfolyam", ""},
		{"empty adjusted close", "Date,Close,Adj Close,Volume", "2024-01-DD,PP,,1", config{}, "Close", ""},
		{"column by name", "Date,Open,Close", "2024-01-DD,PP,1", config{Column: "open"}, "Open", ""},
		{"column by number", "", "2024-01-DD,1,PP", config{Column: "3"}, "column 3", ""},
		{"long", "Date,Name,Close", "2024-01-DD,A,1\n2024-01-DD,B,PP", config{Symbol: "b"}, "Close", ""},
		{"long, oddly named", "Date,Papier,Close", "2024-01-DD,A,1\n2024-01-DD,B,PP", config{Symbol: "B"}, "Close", ""},
		{"remarks", "Date,Close,Analyst", "2024-01-DD,PP,said DD things", config{}, "Close", ""},
		{"a symbol as a label", "Date,Close", "2024-01-DD,PP", config{Symbol: "X"}, "Close", "names no symbol"},
		{"intraday", "Date,Time,Close", "2024-01-DD,16:00,PP\n2024-01-DD,9:30,1", config{}, "Close", "last price of each day"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, err := history.Read(t.Context(), strings.NewReader(fill(c.header, c.row)), "f", c.config)
			if err != nil {
				t.Fatal(err)
			}
			want := history.Series{Column: c.column, Dates: []time.Time{day("2024-01-15"), day("2024-01-16"), day("2024-01-17")}, Prices: []float64{50, 52, 51}}
			if diff := cmp.Diff(want, history.Series{Column: s.Column, Dates: s.Dates, Prices: s.Prices}); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			checkWarnings(t, s.Warnings, c.warning)
		})
	}
}

// lines turns the spaces in text into line ends, and its underscores into spaces.
func lines(text string) *strings.Reader {
	return strings.NewReader(strings.NewReplacer(" ", "\n", "_", " ").Replace(text))
}

func TestReadings(t *testing.T) {
	type config = history.Config
	for _, c := range []struct {
		name, text string
		config     config
		first      string
		prices     []float64
		spot       float64
		skipped    int
		warning    string
	}{
		{"newest first", "Date,Close 2024-01-04,12 2024-01-03,11 2024-01-02,10", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 0, ""},
		{"shuffled", "Date,Close 2024-01-03,11 2024-01-02,10 2024-01-04,12", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 0, "line 3: the rows were sorted"},
		{"spot as traded", "Date,Close,Adj_Close 2024-01-02,20,10 2024-01-03,22,11 2024-01-04,24,12 2024-01-05,26,13", config{To: day("2024-01-04")}, "2024-01-02", []float64{10, 11, 12}, 24, 0, ""},
		{"missing", "Date,Close 2024-01-01,null 2024-01-02,10 2024-01-03,. 2024-01-04,11 2024-01-05,#N/A 2024-01-08,12 Source:_us", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 3, ""},
		{"unreadable", "Date,Close 2024-01-02,10 2024-01-03,about_9 2024-01-04,11 2024-01-05,12", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 1, `line 3: skipped, because "about 9"`},
		{"no such day", "Date,Close 2024-02-28,10 2024-02-30,9 2024-03-01,11 2024-03-04,12", config{}, "2024-02-28", []float64{10, 11, 12}, 12, 1, `line 3: skipped, because "2024-02-30"`},
		{"total of the dates", "Date,Close 20240102,10 20240103,11 20240104,12 2428812360,33", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 1, "line 5: skipped"},
		{"joined files", "Date,Close 2024-01-02,10 2024-01-03,9 Date,Close 2024-01-03,11 2024-01-04,12", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 1, "line 5: duplicate date 2024-01-03, also on line 3"},
		{"split", "Date,Close 2024-01-02,700 2024-01-03,707 2024-01-04,100 2024-01-05,101", config{}, "2024-01-02", []float64{700, 707, 100, 101}, 101, 0, "line 4: the price goes from 707 to 100 on 2024-01-04"},
		{"3 for 2", "Date,Close 2024-01-02,150 2024-01-03,151 2024-01-04,101", config{}, "2024-01-02", []float64{150, 151, 101}, 101, 0, "unadjusted split"},
		{"merely wild", "Date,Close 2024-01-02,10 2024-01-03,15 2024-01-04,11", config{}, "2024-01-02", []float64{10, 15, 11}, 11, 0, ""},
		{"no close by name", "Date,Volume,Xyz 2024-01-02,1,10 2024-01-03,1,11 2024-01-04,1,12", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 0, `so "Xyz" was read`},
		{"cut short", "Date,Close,Volume 2024-01-02,10.5,1 2024-01-03,11.5,1 2024-01-04,12.", config{}, "2024-01-02", []float64{10.5, 11.5, 12}, 12, 0, "line 4: the last row stops"},
		{"Buddhist era", "Date,Close 29/01/2567,10 30/01/2567,11 31/01/2567,12", config{}, "2567-01-29", []float64{10, 11, 12}, 12, 0, "line 2: the prices start on 2567-01-29"},
		{"gap", "Date,Close 2024-01-02,10 2024-01-03,11 2024-06-04,12", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 0, "line 4: there is no price between"},
		{"zero outside the window", "Date,Close 2024-01-01,0 2024-01-02,10 2024-01-03,11 2024-01-04,12", config{From: day("2024-01-02")}, "2024-01-02", []float64{10, 11, 12}, 12, 0, ""},
		{"Binance", "1704153600000,11,13,9,10,5,1704239999999,7 1704240000000,10,13,9,11,5,1704326399999,7 1704326400000,11,13,9,12,5,1704412799999,7", config{}, "2024-01-02", []float64{10, 11, 12}, 12, 0, "column 5 was read"},
		{"prices like serial dates", "Close,Date 45000,45293 45001,45294 45002,45295", config{}, "2024-01-02", []float64{45000, 45001, 45002}, 45002, 0, ""},

		{"order given", "Date,Close 01/02/2024,10 02/02/2024,11 03/02/2024,12", config{DateOrder: "mdy"}, "2024-01-02", []float64{10, 11, 12}, 12, 0, ""},
		{"order from a late row", "Date,Close 11/01/2024,10 12/01/2024,11 15/01/2024,12", config{}, "2024-01-11", []float64{10, 11, 12}, 12, 0, ""},
		{"order from dots", "Date,Close 01.02.2024,10 02.02.2024,11 03.02.2024,12", config{}, "2024-02-01", []float64{10, 11, 12}, 12, 0, ""},
		{"order from language", "Fecha,Cierre 01/02/2024,10 02/02/2024,11 03/02/2024,12", config{}, "2024-02-01", []float64{10, 11, 12}, 12, 0, "--date-order mdy"},
		{"order from even steps", "Date,Close 11/1/2023,10 12/1/2023,11 1/1/2024,12", config{}, "2023-11-01", []float64{10, 11, 12}, 12, 0, "--date-order dmy"},

		{"thousands by another column", "Date;Close;Change 2024-01-02;4.240;0,5% 2024-01-03;4.250;1% 2024-01-04;4.260;1%", config{}, "2024-01-02", []float64{4240, 4250, 4260}, 4260, 0, ""},
		{"thousands by a neighbour", "Date,Close 2024-01-02,990 2024-01-03,1.010 2024-01-04,1.020", config{}, "2024-01-02", []float64{990, 1010, 1020}, 1020, 0, ""},
		{"decimals by a neighbour", "Date;Close 2024-01-02;1 2024-01-03;1,010 2024-01-04;1,020", config{}, "2024-01-02", []float64{1, 1.01, 1.02}, 1.02, 0, ""},
		{"thousands by language", "Tanggal,Terakhir 2024-01-02,4.240 2024-01-03,4.250 2024-01-04,4.260", config{}, "2024-01-02", []float64{4240, 4250, 4260}, 4260, 0, "--decimal point"},
		{"decimals in plain CSV", "Date,Close 2024-01-02,4.240 2024-01-03,4.250 2024-01-04,4.260", config{}, "2024-01-02", []float64{4.24, 4.25, 4.26}, 4.26, 0, ""},
		{"mark given", "Date,Close 2024-01-02,4.240 2024-01-03,4.250 2024-01-04,4.260", config{Decimal: ','}, "2024-01-02", []float64{4240, 4250, 4260}, 4260, 0, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, err := history.Read(t.Context(), lines(c.text), "f", c.config)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff([]any{day(c.first), c.prices, c.spot, c.skipped}, []any{s.Dates[0], s.Prices, s.Spot, s.Skipped}); diff != "" {
				t.Errorf("first date, prices, spot and skipped (-want +got):\n%s", diff)
			}
			checkWarnings(t, s.Warnings, c.warning)
		})
	}
}

func TestFaults(t *testing.T) {
	type config = history.Config
	const good = "Date,Close 2024-01-02,10 2024-01-03,11 2024-01-04,12"
	for _, c := range []struct {
		text   string
		config config
		line   int
		want   string
	}{
		{"", config{}, 0, "empty"},
		{"Date,Close", config{}, 1, "no prices"},
		{"Close 10 11 12", config{}, 1, "no column of dates"},
		{"Date,Close 240102,10", config{}, 2, `"240102" under "Date" is not a date`},
		{"Date,Close 2024-01-02,10 2024-01-03,11", config{}, 3, "too few prices"},
		{good, config{From: day("2025-01-01")}, 0, "run from 2024-01-02 to 2024-01-04"},
		{good + " 2024-01-05,0", config{}, 5, "above zero"},
		{good + " 2024-01-05,(3.5)", config{}, 5, "is -3.5"},
		{good + " 2024-01-05,1,234.5", config{}, 5, `"1,234.5" may be one number`},
		{good + strings.Repeat(" 2024-01-05,12K", 30), config{}, 25, "most cells"},
		{good, config{Column: "Open"}, 1, `--column from "Close"`},
		{"Date,Open,Volume 2024-01-02,1,2", config{}, 1, "no column holds the close"},
		{"Date,Close 01/02/2024,10 02/02/2024,11 03/02/2024,12", config{}, 2, "--date-order dmy or --date-order mdy"},
		{"Date,Close 13/01/2024,10 01/14/2024,11 15/01/2024,12", config{}, 3, "line 2 has the day first"},
		{"Date,Close 12/01/2024,10 13/01/2024,11 14/01/2024,12", config{DateOrder: "mdy"}, 3, "cannot be in the order mdy"},
		{"Date,A,B 2024-01-02,1,2", config{}, 1, `--symbol, or with --column by name or number, from "A", "B"`},
		{"Date,A,B 2024-01-02,1,2", config{Symbol: "C"}, 1, `no symbol "C"`},
		{"Date,C,H,L,O 2024-01-02,1,2,3,4", config{}, 1, "4 columns may be the prices"},
		{",A_US,A_LN Date,Close,Close 2024-01-02,1,2", config{Symbol: "A"}, 2, `from "A US", "A LN"`},
		{"Date,A,B,NAV 2024-01-02,1,2,3", config{Symbol: "C"}, 1, `no symbol "C"`},
		{"Date,A.Close,A.Adjusted 2024-01-02,1,2", config{Symbol: "B"}, 1, `no symbol "B"`},
		{"Date,Ticker,Close 2024-01-02,A,1 2024-01-03,B,2", config{}, 0, `--symbol from "A", "B"`},
		{"Date,Ticker,Close 2024-01-02,A,1", config{Symbol: "C"}, 0, `no symbol "C" under "Ticker"`},
		{"Date,Papier,Close 2024-01-02,A,1 2024-01-02,B,2", config{}, 0, `several series under "Papier"`},
	} {
		_, err := history.Read(t.Context(), lines(c.text), "f.csv", c.config)
		if fault, ok := errors.AsType[*history.Error](err); !ok || fault.File != "f.csv" || fault.Line != c.line || !strings.Contains(fault.Problem, c.want) {
			t.Errorf("%q: got %v, want %q at line %d", c.text, err, c.want, c.line)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := history.ReadFile(ctx, "../testdata/prices/alpha.csv", history.Config{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}
