"""Offer one of QuantLib's engines to latticebench as an outside pricer.

    latticebench check --exec "/usr/bin/python3 examples/quantlib/adapter.py crr"

docs/outside-pricers.md has the protocol. The adapter translates and mends
nothing, so that what the laws find is QuantLib's own.
"""

import argparse
import json
import math
import sys
import time
from dataclasses import dataclass
from typing import Any, Callable

import QuantLib as ql  # type: ignore[import]

Request = dict[str, Any]

TODAY = ql.Date(1, ql.January, 2001)
DAY_COUNT = ql.Actual365Fixed()
LONGEST_DAYS = 36500  # QuantLib's calendar ends in 2199

TREES = ["crr", "jr", "eqp", "trigeorgis", "tian", "lr", "joshi4"]
STYLES = ["european", "american", "bermudan"]
TWO_ASSET_PAYOFFS = [
    f"{shape}-{side}" for shape in ("max", "min", "basket", "spread") for side in ("call", "put")
] + ["exchange"]


class Market:
    """A request's rates and dates, in QuantLib's terms.

    QuantLib counts whole days. So the expiry goes to the nearest day that puts
    every exercise date on a day too, and the rates and variances are scaled to
    make up for it. A true price depends only on rT, qT and σ²T.
    """

    def __init__(self, request: Request) -> None:
        if request["expiry"] == 0:
            raise ValueError("QuantLib gives no value to an option that expires today")
        self.request = request
        self.dates: int = request.get("exercise_dates", 1)
        self.period: int = max(1, round(min(365 * request["expiry"], LONGEST_DAYS) / self.dates))
        self.scale: float = 365 * request["expiry"] / (self.period * self.dates)

    def curve(self, key: str) -> Any:
        return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, self.request[key] * self.scale, DAY_COUNT))

    def process(self, asset: int, units: float = 1.0) -> Any:
        spot = ql.SimpleQuote(units * self.request[f"spot{asset}"])
        vol = ql.BlackConstantVol(
            TODAY, ql.NullCalendar(), self.request[f"vol{asset}"] * math.sqrt(self.scale), DAY_COUNT
        )
        return ql.BlackScholesMertonProcess(
            ql.QuoteHandle(spot), self.curve(f"div{asset}"), self.curve("rate"), ql.BlackVolTermStructureHandle(vol)
        )

    def exercise(self) -> Any:
        dates = [TODAY + k * self.period for k in range(1, self.dates + 1)]
        if self.request["style"] == "american":
            return ql.AmericanExercise(TODAY, dates[-1])
        if self.request["style"] == "bermudan":
            return ql.BermudanExercise(dates)
        return ql.EuropeanExercise(dates[-1])

    def payoff(self) -> Any:
        name = self.request["payoff"]
        side = ql.Option.Put if name.endswith("put") else ql.Option.Call
        return ql.PlainVanillaPayoff(side, 0.0 if name == "exchange" else self.request["strike"])

    def vanilla(self, engine: Any) -> Any:
        option = ql.VanillaOption(self.payoff(), self.exercise())
        option.setPricingEngine(engine)
        return option


def tree(name: str) -> Callable[[Market, int], Any]:
    return lambda market, steps: market.vanilla(ql.BinomialVanillaEngine(market.process(1), name, steps))


def boundary_integral(market: Market, steps: int) -> Any:
    """The engine has no steps, so they choose among its three stock settings."""
    engine = ql.QdFpAmericanEngine
    if steps < 16:
        scheme = engine.fastScheme()
    elif steps < 32:
        scheme = engine.accurateScheme()
    else:
        scheme = engine.highPrecisionScheme()
    return market.vanilla(engine(market.process(1), scheme))


def finite_differences(market: Market, steps: int) -> Any:
    """The grid has as many points along each price as it has steps in time."""
    request = market.request
    shape = request["payoff"].split("-")[0]
    weights = [request["weight1"], request["weight2"]]
    if shape in ("max", "min"):  # these take no weights, so the spots do
        units = weights
        payoff = (ql.MaxBasketPayoff if shape == "max" else ql.MinBasketPayoff)(market.payoff())
    else:
        units = [1.0, 1.0]
        sign = 1 if shape == "basket" else -1
        payoff = ql.AverageBasketPayoff(market.payoff(), ql.Array([weights[0], sign * weights[1]]))
    if steps < 4:
        raise ValueError("the grid needs at least 4 points")
    option = ql.BasketOption(payoff, market.exercise())
    option.setPricingEngine(ql.Fd2dBlackScholesVanillaEngine(
        market.process(1, units[0]), market.process(2, units[1]), request["corr"], steps, steps, steps
    ))
    return option


@dataclass
class Engine:
    build: Callable[[Market, int], Any]  # gives an instrument, not yet priced
    payoffs: list[str]
    styles: list[str]
    max_steps: int  # a few seconds' work
    greeks: bool = False


ENGINES = {name: Engine(tree(name), ["call", "put"], STYLES, 10_000, greeks=True) for name in TREES} | {
    "qdfp": Engine(boundary_integral, ["call", "put"], ["american"], 10_000),
    "fd2d": Engine(finite_differences, TWO_ASSET_PAYOFFS, STYLES, 200),
}


def answer(engine: Engine, request: Request) -> dict[str, Any]:
    try:
        market = Market(request)
        option = engine.build(market, request["steps"])
        start = time.perf_counter()
        value = option.NPV()
        seconds = time.perf_counter() - start
    except (RuntimeError, ValueError) as refusal:
        return {"error": str(refusal)}
    reply = {"value": number(value), "seconds": seconds, "steps": request["steps"]}
    if engine.greeks:
        reply["delta"], reply["gamma"] = [number(option.delta())], [number(option.gamma())]
        reply["theta"] = number(option.theta() / market.scale)
    return reply


def number(x: float) -> float | str:
    """JSON has no NaN and no infinity, so they go as text."""
    if math.isfinite(x):
        return x
    return "NaN" if math.isnan(x) else "+Inf" if x > 0 else "-Inf"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("engine", choices=ENGINES, nargs="?", default="crr", help="default: crr")
    parser.add_argument("--max-steps", type=int, metavar="N", help="default: 200 for fd2d, otherwise 10000")
    parser.add_argument("--odd", action="store_true", help="take one more step if need be, as lr and joshi4 want")
    args = parser.parse_args()
    engine = ENGINES[args.engine]
    ql.Settings.instance().evaluationDate = TODAY
    greeting = {
        "name": f"quantlib-{args.engine}" + ("-odd" if args.odd else ""),
        "payoffs": engine.payoffs,
        "styles": engine.styles,
        "max_steps": args.max_steps or engine.max_steps,
    }
    print(json.dumps(greeting), flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        if args.odd:
            request["steps"] |= 1
        print(json.dumps(answer(engine, request)), flush=True)


if __name__ == "__main__":
    main()
