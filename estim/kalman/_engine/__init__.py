"""What runs a whole record for `kalman_filter` and the smoothers.

Forward, `record` strings together: `constraints` (exact measurements that repeat what is known),
`unobserved` (directions that no measurement has reached, from `subspaces`), `augmented` (the
diffuse start, a `regression`), and `recursion` (the ordinary filter, in one of the `forms`).
`roundoff` and `verdict` say whether the digits held. `backward` smooths, by the `adjoint` or by
`links`. The fast paths are `scan`, `blocks` and `settled`, chosen by `schedule`.

Arrays are (steps, G, ...). G is 1 when all runs have the same gaps and so share their covariances,
and otherwise the number of runs. Means are (steps, G, n, runs / G): runs that share a gain are the
columns of one matrix, so that a step costs one product however many there are.
"""
