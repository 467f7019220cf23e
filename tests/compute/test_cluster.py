import socket

import pytest

cluster = pytest.importorskip("rateio.compute.cluster")


def test_an_unreachable_scheduler_is_named(two_buses, command, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        refusal = command("run", two_buses, "--scheduler", address)
    assert refusal.status == 2
    assert f"no Dask scheduler answers at {address}" in refusal.err
