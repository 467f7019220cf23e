"""AC flows for `benchmarks.feeder`, in the peers' own environment.

Run as `feeder_peers.py ALGORITHM CASE.npz...`. It prints, as JSON, each case's voltages and losses,
and the least time that a solution took.
"""

import json
import logging
import sys
import timeit
from collections.abc import Mapping
from typing import Any

import numpy as np

# The sweep stops just within its tolerance, which has to be tighter for voltages as good.
_TOLERANCES = {"nr": 5e-9, "bfsw": 1e-10}


def solve(case: Mapping[str, Any], algorithm: str, repeats: int = 1, **options: Any) -> Any:
    import pandapower
    from pandapower.converter.pypower import from_ppc

    net = from_ppc({**case, "baseMVA": float(case["baseMVA"])})
    # A branch of almost no impedance keeps pandapower's mismatch above the tighter tolerance.
    has_jumper = np.hypot(*case["branch"][:, 2:4].T).min() < 1e-6
    tolerance = 1e-7 if has_jumper else _TOLERANCES[algorithm]
    options |= {"algorithm": algorithm, "tolerance_mva": tolerance, "max_iteration": 100}
    seconds = timeit.repeat(lambda: pandapower.runpp(net, **options), repeat=repeats, number=1)
    return {
        "node": net.res_bus.index.astype(str).tolist(),
        "voltage_pu": net.res_bus["vm_pu"].tolist(),
        "angle_deg": net.res_bus["va_degree"].tolist(),
        "loss_kw": -1000 * net.res_bus["p_mw"].sum(),
        "seconds": min(seconds),
    }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    print(json.dumps([solve(dict(np.load(path)), sys.argv[1], 3) for path in sys.argv[2:]]))
