"""Each way to state a problem, against an answer that ParamMg had no part in."""
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats
from scipy.sparse.linalg import spsolve

import parammg as pm

ONE = np.eye(1)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_matrix, sparse.coo_matrix, sparse.dia_matrix,
                                  sparse.lil_matrix, np.asfortranarray, np.float32, np.int8, np.ndarray.tolist])
def test_a_matrix_may_come_in_any_form(form):
    flow = np.diag([4.0] * 5) - np.diag([2] * 4, -1) - np.diag([1] * 4, 1)
    rhs, probes = np.arange(10.0)[::2], sparse.csr_matrix(np.eye(5)[[0, 3]])
    problem = pm.Problem({"k": pm.LogUniform(0.1, 10)}, [(1, form(flow)), ("k^2", form(np.eye(5)))], rhs,
                         {"y": pm.Rows(probes)})
    exact = spsolve(sparse.csc_matrix(flow + 4 * np.eye(5)), rhs)
    rhs[:] = 0

    solution = pm.solve(problem, error=1e-8, linear_solver="direct")

    assert_allclose(solution.evaluate(k=2), exact, rtol=1e-6)
    assert solution.outputs(k=2) == pytest.approx({"y1": exact[0], "y2": exact[3]})


@pytest.mark.parametrize("ours, theirs", [
    (pm.Uniform(1, 3), stats.uniform(1, 2)),
    (pm.Uniform(1, 3, count=4, spacing="gauss"), stats.uniform(1, 2)),
    (pm.LogUniform(1, 30), stats.loguniform(1, 30)),
    (pm.Normal(5, 0.5), stats.norm(5, 0.5)),
    (pm.Normal(5, 0.5, range=(4.5, 6)), stats.truncnorm(-1, 2, 5, 0.5)),
    (pm.LogNormal(stats.lognorm(0.3).mean(), stats.lognorm(0.3).std()), stats.lognorm(0.3)),
    (pm.Beta(2, 5, 1, 3), stats.beta(2, 5, 1, 2)),
    (pm.Triangular(1, 1.5, 3), stats.triang(0.25, 1, 2)),
    (pm.Values([1, 2], weights=[3, 1]), stats.bernoulli(0.25, 1)),
    (np.arange(1, 5), stats.randint(1, 5)),
])
def test_distributions_are_those_of_scipy(ours, theirs):
    found = pm.solve(pm.Problem({"p": ours}, ONE, [("p", [1])], {"p itself": [1]}), error=1e-7).statistics("p itself")
    assert (found.mean, found.std) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-5)


def test_a_wall_of_two_layers_on_a_grid():
    problem = pm.Problem.on_grid(
        [9, 4], {"k": pm.Uniform(1, 3), "h": pm.LogUniform(1, 10), "g": pm.Uniform(-1, 1)}, domain=[(0, 1), (0, 2)],
        sigma=[(1, 1), ("k - 1", pm.Box([(0.5, 1), (0, 2)]))], source=0, log_fields={"g": 1},
        boundary={"right": pm.Boundary(film="h", ambient=7), "top": pm.Boundary(flux=0), "bottom": pm.Boundary(flux=0)},
        outputs={"all": pm.Integral(), "box": pm.Box([(0, 1), (0, 2)])})

    solution = pm.solve(problem, error=1e-7)

    def wall_temperature(k, h, g):
        wall = (0.5 + 0.5 / k) / np.exp(g)
        return 7 * wall / (wall + 1 / h)

    field = solution.evaluate(k=1, h=4, g=0.3).reshape(solution.shape)
    assert_allclose(field, np.tile(np.linspace(0.1, 1, 10) * wall_temperature(1, 4, 0.3), (6, 1)), rtol=1e-5)
    assert solution.evaluate(k=3, h=4, g=0)[-1] == pytest.approx(wall_temperature(3, 4, 0), rel=0.03)
    assert solution.outputs(k=1, h=4, g=0) == pytest.approx(dict.fromkeys(["all", "box"], wall_temperature(1, 4, 0)))


def test_a_random_field_brings_its_parameters_as_a_group():
    problem = pm.Problem.on_grid(
        [7, 7], {"q": pm.Uniform(1, 2)}, source=[("q", pm.Ball([0.5, 0.5], 0.3))], outputs={"heat": pm.Integral()},
        random_fields={"k": pm.RandomField("matern", 0.5, 0.2, modes=2, smoothness=1.5)})
    solution, point = pm.solve(problem, error=1e-4), {"q": 1.5, "k1": 0.5, "k2": -1}

    assert_allclose(solution.evaluate(point), pm.batch(problem, point).fields, rtol=1e-2)
    heat = solution.statistics("heat")
    assert heat.sobol_groups["k"].total == pytest.approx(1 - heat.sobol_first["q"])


def test_a_mesh_reaches_the_pictures(tmp_path):
    square = pm.Problem({}, np.eye(4), [1, 2, 3, 4], coordinates=[[0, 0], [1, 0], [0, 1], [1, 1]],
                        cells=[[0, 1, 2], [1, 3, 2]], near_null=np.ones((4, 1)))
    solution = pm.solve(square)
    solution.save_field(tmp_path / "u.vtu", solution.evaluate(), "heat")
    assert b'NumberOfCells="2"' in (tmp_path / "u.vtu").read_bytes()


def test_a_problem_file_gives_its_options(tmp_path):
    file = tmp_path / "größe.toml"
    file.write_text("[grid]\npoints = [3]\n[solver]\nmethod = 'multigrid'\n")
    solution = pm.solve(pm.Problem.from_file(file))
    assert solution.report.method == "multigrid"
    assert_allclose(solution.evaluate(), [3 / 32, 4 / 32, 3 / 32], rtol=1e-5)


@pytest.mark.parametrize("arguments, message", [
    (({"k": [1, 2]}, [(1, ONE), ("kk", ONE)], [1]), r"^matrix\[1\]: .*kk"),
    (({"k": [1, 2]}, [("k", np.eye(2))], [1, 2, 3]), r"^rhs: The sizes disagree.* in matrix\[0\]"),
    (({"k": pm.Uniform(2, 1)}, [("k", ONE)], [1]), r"^parameters\['k'\]: "),
    (({"k": stats.norm()}, [("k", ONE)], [1]), "distribution of SciPy"),
    (({"k": (1, 2)}, [("k", ONE)], [1]), "ambiguous"),
    (({"k": [1, 2]}, ("k", ONE), [1]), "lone term"),
    (({"k": [1, 2]}, [("k", ONE), ONE], [1]), r"matrix\[1\] is not a pair"),
    (({}, ONE * 1j, [1]), "matrix is complex"),
    (({}, sparse.csr_matrix(ONE * np.nan), [1]), "^matrix: .*finite"),
    (({}, ONE, "f.npy"), "rhs is not an array"),
    (({}, ONE, np.ma.masked_all(1)), "masked"),
    (({}, ONE, []), "right-hand side"),
])
def test_errors_name_the_argument(arguments, message):
    with pytest.raises(pm.InputError, match=message):
        pm.Problem(*arguments)


def test_a_log_field_may_be_a_box():
    rod = pm.Problem.on_grid(1, {"p": [0, 1]}, log_fields={"p": pm.Box([(0, 1)])})
    assert_allclose(pm.batch(rod, {"p": 1}).fields, [np.exp(-1) / 8], rtol=1e-5)
