"""A whole outside pricer: the tree of Cox, Ross and Rubinstein in plain Python.

    latticebench check --exec "python3 examples/python/pricer.py"
"""

import json
import math
import sys
from typing import Any


def price(r: dict[str, Any]) -> float:
    steps, sign = r["steps"], 1 if r["payoff"] == "call" else -1
    dt = r["expiry"] / steps
    up = math.exp(r["vol1"] * math.sqrt(dt))
    p = (math.exp((r["rate"] - r["div1"]) * dt) - 1 / up) / (up - 1 / up)
    if not 0 <= p <= 1:
        raise ArithmeticError("probability outside [0, 1]")
    discount = math.exp(-r["rate"] * dt)
    pays: list[float] = [max(sign * (r["spot1"] * up**k - r["strike"]), 0) for k in range(-steps, steps + 1)]
    values = pays[::2]
    for back in range(1, steps + 1):
        values = [discount * (p * high + (1 - p) * low) for low, high in zip(values, values[1:])]
        if r["style"] == "american":
            values = [max(held, paid) for held, paid in zip(values, pays[back::2])]
    return values[0]


greeting = {"name": "my-crr", "payoffs": ["call", "put"], "styles": ["european", "american"], "max_steps": 200}
print(json.dumps(greeting), flush=True)
for line in sys.stdin:
    try:
        print(json.dumps({"value": price(json.loads(line))}), flush=True)
    except ArithmeticError as refusal:  # also a division by zero, at no volatility or no time
        print(json.dumps({"error": str(refusal)}), flush=True)
