from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

import tensodsl
from tensodsl.solvers.linalg import factorizer
from tensodsl.solvers.linalg.cholesky import Definite
from tensodsl.solvers.linalg.factorization import Factorization, factorize, order_and_fill
from tensodsl.solvers.linalg.factorizer import Factorizer, Numbering
from tensodsl.solvers.linalg.nearly_symmetric import NearlySymmetric
from tensodsl.solvers.linalg.supernodal import FrontFactors


def laplacian(rows, columns):
    lines = [sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)) for n in (rows, columns)]
    return sparse.csr_array(sparse.kronsum(*lines))


def numbered(graph, sizes):
    numbering = Numbering(np.column_stack(graph.nonzero()), sizes)
    vertices = np.repeat(numbering.order, numbering.sizes)
    matrix = sparse.csc_array(graph[vertices][:, vertices])
    matrix.sum_duplicates()
    return matrix, Factorizer(matrix.copy(), numbering)


@pytest.fixture(params=["band", "cholmod", "fronts"])
def method(request, monkeypatch):
    monkeypatch.setenv("TNS_FAST", str(int(request.param == "cholmod")))
    if request.param == "cholmod":
        pytest.importorskip("cvxopt")
    graph = laplacian(7, 40) if request.param == "band" else laplacian(72, 72)
    return *numbered(
        graph, np.ones(graph.shape[0], int)
    ), FrontFactors if request.param == "fronts" else Definite


def test_factors_stay_valid_while_others_come_and_go(method):
    matrix, factors, kind = method
    expected = np.random.default_rng(0).normal(size=(matrix.shape[0], 3))
    first, right = factors.factorize(matrix.data), matrix @ expected
    assert isinstance(first, kind)
    for scale in (2, 3, 4):
        assert_allclose(factors.factorize(scale * matrix.data).solve(right), expected / scale, atol=1e-10)
    assert_allclose(first.solve(right[:, 1]), expected[:, 1], atol=1e-10)
    assert first.solve(right[:, :0]).shape == (len(right), 0)


def test_a_matrix_that_is_nearly_symmetric_is_solved_as_it_is(method):
    matrix, factors, _ = method
    matrix.data[1] *= 1 + 1e-9
    found = factors.factorize(matrix.data)
    assert isinstance(found, Factorization)
    assert_allclose(found.solve(matrix @ np.ones(matrix.shape[0])), 1, atol=1e-12)


def skewed(matrix, share):
    """With a skew part added, which leaves its symmetric part as it is."""
    matrix.data *= 1 + share * np.sign(np.subtract(*matrix.T.nonzero()))
    return matrix


@pytest.mark.parametrize("share", [1e-4, 0.5], ids=["nearly symmetric", "far from it"])
def test_an_unsymmetric_matrix_is_solved_to_the_accuracy_asked(method, share):
    matrix, factors, _ = method
    expected = np.random.default_rng(0).normal(size=matrix.shape[0])
    found = factors.factorize(skewed(matrix, share).data, accuracy=1e-6)
    assert isinstance(found, NearlySymmetric) == (matrix.shape[0] > 5000)
    assert found.negatives == factorize(matrix).negatives == 0
    assert_allclose(found.solve(matrix @ expected), expected, atol=1e-6)


def test_an_indefinite_symmetric_part_leaves_the_pivots_to_the_whole_matrix(method):
    matrix, factors, _ = method
    matrix.data[matrix.data > 0] -= 0.37
    found = factors.factorize(skewed(matrix, 1e-4).data, accuracy=0.1)
    assert isinstance(found, Factorization)
    assert found.negatives == factorize(matrix).negatives > 0


def test_the_negative_eigenvalues_of_a_grid_are_those_of_the_closed_form(method):
    matrix, factors, _ = method
    shape = (7, 40) if matrix.shape[0] == 280 else (72, 72)
    values = np.add.outer(*(2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1)) for n in shape))
    matrix.data[matrix.data > 0] -= 0.37
    found = factors.factorize(matrix.data)
    assert found.negatives == np.count_nonzero(values < 0.37)
    assert_allclose(found.solve(matrix @ np.ones(matrix.shape[0])), 1, atol=1e-7)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 150), st.floats(0, 3), st.booleans())
def test_fronts_solve_any_graph_like_a_dense_solver(seed, count, degree, definite):
    random = np.random.default_rng(seed)
    links = sparse.random_array((count, count), density=min(degree / count, 1), random_state=random)
    graph = sparse.csr_array(links + links.T + sparse.eye_array(count))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TNS_FAST", "0")
        patch.setattr(factorizer, "_LARGE", 0)
        patch.setattr(factorizer, "_LARGE_BAND_FILL", -1)
        pattern, factors = numbered(graph, random.integers(1, 4, count))
        size, places = pattern.shape[0], pattern.T.nonzero()
        dense = random.normal(size=(size, size)) * (pattern.toarray() != 0)
        dense += dense.T
        dense += np.diag((1 + np.abs(dense).sum(axis=0)) * (1 if definite else random.choice([-1, 1], size)))
        scales = 10 ** random.uniform(-3, 3, size)
        found = factors.factorize((dense * np.outer(scales, scales))[places])
    right = random.normal(size=size)
    assert isinstance(found, FrontFactors)
    assert found.negatives == np.count_nonzero(np.linalg.eigvalsh(dense) < 0)
    assert_allclose(found.solve(right * scales) * scales, np.linalg.solve(dense, right), atol=1e-10)


def test_a_pattern_that_underflow_may_have_cut_is_not_trusted():
    """Along a rim whose every node is tied to one hub, the entries of the factor fade exponentially."""
    rim = np.arange(4000)
    links = np.column_stack([np.tile(rim, 2), np.concatenate([np.roll(rim, 1), np.full(4000, 4000)])])
    order, filled = order_and_fill(4001, np.vstack([links, links[:, ::-1]]))
    assert sorted(order) == list(range(4001))
    assert filled is None


def test_a_net_has_the_same_results_by_every_method(monkeypatch):
    pytest.importorskip("cvxopt")
    states = []
    for fast, large in (("0", 10**9), ("0", 0), ("1", 0)):
        monkeypatch.setenv("TNS_FAST", fast)
        monkeypatch.setattr(factorizer, "_LARGE", large)
        result = tensodsl.run(Path(__file__).parents[2] / "acceptance" / "hypar_net.tns", {"n": 50})
        assert result.ok
        states.append(result.states["snow"])
    for state in states[1:]:
        assert_allclose(state.displacements, states[0].displacements, atol=1e-10)
        assert_allclose(state.forces, states[0].forces, rtol=1e-8)
