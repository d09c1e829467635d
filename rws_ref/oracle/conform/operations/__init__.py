"""The operations of the protocol. Each file holds one's `OPERATION`: see `protocol.case`."""

from dataclasses import replace
from importlib import import_module

from rws_ref.oracle.conform.protocol.case import Operation

_NAMES = """parse distance evaluate score reverse_pick insertion two_opt_gains two_opt_pass sa_step
net_score insertion_by_score initial_plan delaunay_edges restart"""
OPERATIONS: dict[str, Operation] = {
    name: replace(import_module(f"{__name__}.{name}").OPERATION, name=name)
    for name in _NAMES.split()
}
