"""The operations of the protocol. Each file holds one's judge, its mistakes and its cases."""

from rws_ref.oracle.conform.operations import (
    delaunay_edges,
    distance,
    evaluate,
    evaluate_many,
    initial_plan,
    insertion,
    insertion_by_score,
    moves,
    net_score,
    parse,
    restart,
    reverse_pick,
    sa_step,
    score,
    two_opt_gains,
    two_opt_pass,
)

OPERATIONS = {
    module.OPERATION.name: module.OPERATION
    for module in (
        *(parse, distance, evaluate, score, reverse_pick, insertion, two_opt_gains, two_opt_pass),
        *(sa_step, net_score, insertion_by_score, initial_plan, delaunay_edges, restart),
        *(evaluate_many, moves),
    )
}
