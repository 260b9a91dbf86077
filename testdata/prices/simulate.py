"""Write this folder's simulated price files, and expected.csv to go with them.

The expected figures come from the prices before they are written, so they owe
nothing to the reader that they test.
"""

import csv
import math
import random
import statistics
from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

HERE = Path(__file__).parent
NOTE = "Simulated prices: not market data"
Prices = dict[date, float]
expected = [["file", "symbol", "column", "prices",
             "first_date", "last_date", "last_price", "annual_vol"]]


def simulate() -> tuple[Prices, Prices]:
    """Return two geometric Brownian motions, each with its own holidays."""
    rng = random.Random(1)
    alpha, beta, a, b = {}, {}, 95.0, 100.0
    for n in range(730):
        day = date(2023, 1, 2) + timedelta(n)
        if day.weekday() > 4:
            continue
        x, y = rng.gauss(0, 1), rng.gauss(0, 1)
        a *= math.exp(0.25 * x / math.sqrt(252))
        b *= math.exp(0.15 * (0.4 * x + math.sqrt(0.84) * y) / math.sqrt(252))
        if (day.month, day.day) not in [(1, 1), (7, 4), (12, 25)]:
            alpha[day] = a
        if (day.month, day.day) not in [(1, 1), (5, 1), (12, 25), (12, 26)]:
            beta[day] = b
    return scaled(alpha, 100 / a, 2), scaled(beta, 100 / b, 2)


def scaled(prices: Prices, factor: float, digits: int) -> Prices:
    return {day: round(p * factor, digits) for day, p in prices.items()}


def returns(prices: list[float]) -> list[float]:
    return [math.log(b / a) for a, b in pairwise(prices)]


def expect(name: str, column: str, prices: Prices, symbol: str = "") -> None:
    days, values = list(prices), list(prices.values())
    vol = statistics.stdev(returns(values)) * math.sqrt(252)
    expected.append([name, symbol, column, str(len(days)), str(days[0]),
                     str(days[-1]), f"{values[-1]:.12g}", f"{vol:.10f}"])


def write(name: str, header: str, prices: Prices,
          row: Callable[[date, float], str], *, newest_first: bool = False,
          encoding: str = "utf-8") -> None:
    rows = [row(d, prices[d]) for d in sorted(prices, reverse=newest_first)]
    text = "\n".join([NOTE, header, *rows, ""])
    (HERE / name).write_bytes(text.encode(encoding))


def yahoo(name: str, closes: Prices) -> Prices:
    """Write a file in which a dividend of 1% went ex on 2024-06-03."""
    adjusted = {day: round(p * (0.99 if day < date(2024, 6, 3) else 1), 4)
                for day, p in closes.items()}
    opens = dict(zip(list(closes)[1:], closes.values()))

    def row(day: date, close: float) -> str:
        first = opens.get(day, close)
        high, low = max(first, close) * 1.004, min(first, close) * 0.996
        return (f"{day},{first:.2f},{high:.2f},{low:.2f},{close:.2f},"
                f"{adjusted[day]:.4f},{round((high - low) * 1e4) * 100}")

    write(name, "Date,Open,High,Low,Close,Adj Close,Volume", closes, row)
    expect(name, "Adj Close", adjusted)
    return adjusted


def european(x: float, digits: int) -> str:
    return f"{x:,.{digits}f}".translate(str.maketrans(",.", ".,"))


def shapes(a: Prices, b: Prices) -> None:
    def shape(name: str, column: str, header: str, prices: Prices,
              row: Callable[[date, float], str], encoding: str) -> None:
        write(name, header, prices, row, newest_first=True, encoding=encoding)
        expect(name, column, prices)

    shape("dollars.csv", "Close/Last", "Date, Close/Last, Volume", a,
          lambda d, p: f"{d:%m/%d/%y}, ${p}, 1200300", "utf-8")
    shape("german.csv", "Schlusskurs", "Datum;Eröffnung;Schlusskurs;Vortag",
          scaled(a, 150, 1),
          lambda d, p: f"{d:%d.%m.%Y};1,0;{european(p, 1)} €;2,0", "cp1252")
    shape("indonesian.csv", "Terakhir", '"Tanggal","Terakhir","Vol."',
          scaled(a, 42, 0),
          lambda d, p: f'"{d:%d/%m/%Y}","{european(p, 0)}","45,41M"', "utf-8")
    shape("japanese.csv", "終値", "日付,始値,終値,前日比", scaled(a, 30, 0),
          lambda d, p: f'{d.year}年{d.month}月{d.day}日,1,"{p:,.0f}",0', "cp932")
    shape("unicode-text.txt", "Price", "Date\tPrice\tChange %", a,
          lambda d, p: f"{d:%b %d, %Y}\t{p}\t0.5%", "utf-16")
    write("wide.csv", "date,ALPHA,BETA", a, lambda d, p: f"{d},{p},{b[d]}")
    write("long.csv", "date,ticker,close", a,
          lambda d, p: f"{d},ALPHA,{p}\n{d},BETA,{b[d]}")
    write("three-header-rows.csv",
          "Price,Close,Close,Volume,Volume\nTicker,ALPHA,BETA,ALPHA,BETA\n"
          "Date,,,,", a, lambda d, p: f"{d} 00:00:00+09:00,{p},{b[d]},10,20")
    for symbol, prices in [("ALPHA", a), ("BETA", b)]:
        expect("wide.csv", symbol, prices, symbol)
        expect("long.csv", "close", prices, symbol)
        expect("three-header-rows.csv", "Close", prices, symbol)


def main() -> None:
    alpha, beta = simulate()
    pair = yahoo("alpha.csv", alpha), yahoo("beta.csv", beta)
    common = sorted(alpha.keys() & beta.keys())
    month = common[:20]
    shapes({d: alpha[d] for d in month}, {d: beta[d] for d in month})
    with open(HERE / "expected.csv", "w", encoding="utf-8", newline="") as f:
        csv.writer(f, lineterminator="\n").writerows(expected)
    x, y = (returns([prices[day] for day in common]) for prices in pair)
    print("correlation", statistics.correlation(x, y), "dates", len(common))


if __name__ == "__main__":
    main()
