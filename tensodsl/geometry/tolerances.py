"""The tolerances that the geometry shares. Each but the last is a share of a length, or an angle."""

NOISE = 1e-14  # what rounding leaves of a coordinate that should be zero
SAME = 1e-9  # places that differ by less are one, however they were computed
NEGLIGIBLE = 1e-6  # too little to draw or to build
TINY = 1e-300  # added to a divisor that may be exactly zero
FARTHEST = 1e8  # m from the origin; beyond it a float cannot place a node to the merge distance
