"""Does stochastic settlement beat two settlements? Run: python two_designs.py [REPORT.html]"""

import sys

import equibid


def main(report: str) -> None:
    """Compares the designs over the operator's slope b, as two firms grow unlike."""
    demand = [equibid.Scenario(theta=0.5, Y=100), equibid.Scenario(theta=0.5, Y=150)]
    firms = [equibid.Firm(alpha=50, beta=1, delta=0.5)] * 2
    case = equibid.Case(firms, demand, Z=1, name="two firms")
    grid: dict[str, str] = {"alpha2": "50:90:9", "b": "0.25:4:16"}
    results = equibid.sweep(case, grid, mechanism=["ts", "sfsp"])

    table = results.to_pandas().query("mechanism == 'sfsp' and b in (0.5, 1, 2, 3)")
    gains = 100 * table.pivot(index="alpha2", columns="b", values="efficiency_gain")
    print("Welfare under sfsp less that under ts, in percent of first best:")
    print(gains.round(2))
    results.write(report)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "two-designs.html")
