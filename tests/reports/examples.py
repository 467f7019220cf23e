import pandas as pd

HOSTILE = [
    "<script>alert(1)",
    '#import "x"',
    "$a$",
    "=1+1",
    "_b_ \\ ]) //",
    "{{ 7*7 }}",
    "<r>x</r>",
]

NODES = [*HOSTILE, "000001", *(f"N{n}" for n in range(27))]
FEEDER = pd.DataFrame(
    {
        "from_node": ["SE", *(NODES[n // 2] for n in range(len(NODES) - 1))],
        "to_node": NODES,
        "capacity_kw": 9000,
        "cost": [123456.78 * (n + 1) for n in range(len(NODES))],
        "load_kw": 100,
    }
)
FEEDER_CYCLE = """
[cycle]
name = "2026"
[inputs]
feeder_branches = "branches.csv"
[feeder]
flow = "lossless"
"""
