import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

from tensodsl.solvers.linalg.factorization import factorize
from tensodsl.solvers.linalg.low_rank import SparsePlusLowRank, after_change


@given(st.integers(0, 10_000))
def test_it_solves_and_counts_negative_eigenvalues_as_the_dense_matrix_does(seed):
    random = np.random.default_rng(seed)
    diagonal, vectors = random.choice([-1, 1], 6) * random.uniform(0.5, 2, 6), random.normal(size=(6, 3))
    moduli, right = np.array([*random.normal(size=2), 0]), random.normal(size=6)
    matrix = SparsePlusLowRank(sparse.diags_array(diagonal, format="csc"), vectors, moduli)
    dense, factors = (
        np.diag(diagonal) + vectors * moduli @ vectors.T,
        matrix.updated(factorize(matrix.sparse)),
    )
    assert_allclose(matrix @ right, dense @ right, atol=1e-12)
    assert_allclose(dense @ factors.solve(right), right, atol=1e-8)
    assert factors.negatives == np.count_nonzero(np.linalg.eigvalsh(dense) < 0)


def test_factors_follow_the_loss_of_a_spring_unless_that_leaves_a_mechanism():
    chain = sparse.diags_array(
        [-np.ones(29), np.full(30, 2.0), -np.ones(29)], offsets=[-1, 0, 1], format="csc"
    )
    spring = np.eye(30)[3] - np.eye(30)[4]
    cut, right = sparse.csc_array(-np.outer(spring, spring)), np.arange(30.0)
    assert_allclose(
        (chain + cut) @ after_change(lambda: factorize(chain), cut).solve(right), right, atol=1e-9
    )
    assert (
        after_change(lambda: factorize(chain), cut - sparse.csc_array(([1.0], ([0], [0])), (30, 30))) is None
    )
    assert after_change(lambda: factorize(chain), chain) is None
