"""Compares two files of JSON results, and fails if they differ by more than rounding explains.

Each system has its own exp and ln, which differ in the last digit. Profit is flat at a best
response, so half the digits of an offer can depend on that one.
"""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

TOLERANCE = 1e-6


def differences(left: object, right: object, place: str) -> Iterator[str]:
    if isinstance(left, dict) and isinstance(right, dict) and left.keys() == right.keys():
        for key in left:
            yield from differences(left[key], right[key], f"{place}.{key}")
    elif isinstance(left, list) and isinstance(right, list) and len(left) == len(right):
        for index, (first, second) in enumerate(zip(left, right, strict=True)):
            yield from differences(first, second, f"{place}[{index}]")
    elif isinstance(left, float) and isinstance(right, float):
        if not math.isclose(left, right, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
            yield f"{place}: {left} and {right}"
    elif left != right:
        yield f"{place}: {left} and {right}"


def main() -> None:
    left, right = (Path(path).read_text("utf-8").splitlines() for path in sys.argv[1:])
    if not left or len(left) != len(right):
        raise SystemExit(f"The files have {len(left)} and {len(right)} results.")
    found = list(differences([*map(json.loads, left)], [*map(json.loads, right)], "results"))
    if found:
        raise SystemExit("\n".join(found))
    identical = sum(first == second for first, second in zip(left, right, strict=True))
    print(f"{len(left)} results agree, and {identical} of them in every byte.")


if __name__ == "__main__":
    main()
