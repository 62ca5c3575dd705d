"""m u' + k u = power * signal(t) for two cells, against implicit Euler steps taken here."""
import base64
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

import parammg as pm

TIMES = np.linspace(0, 2, 11)
K, POWER = np.array([1.0, 2, 3]), np.array([4.0, 6])


def march(k, power):
    steps = [np.broadcast_to(0.5, np.broadcast(k, power).shape)]
    for t in TIMES[1:]:
        steps.append((2 * steps[-1] + 0.2 * power * (1 - t / 2)) / (2 + 0.2 * k))
    return np.stack(steps, axis=-1)


@pytest.fixture(scope="module")
def problem():
    return pm.Problem(
        {"k": K, "power": POWER}, [("k", np.eye(2))], [(pm.Signal([0, 2], [1, 0], "power"), [1, 1])],
        {"cell": [1, 0]}, mass=2 * np.eye(2), time=pm.Time(2, 10, initial=0.5, scheme="implicit-euler"))


@pytest.fixture(scope="module")
def solution(problem):
    with pytest.warns(pm.AccuracyWarning, match="time step"):
        return pm.solve(problem, error=1e-8)


def test_the_error_of_a_long_step_is_reported_and_saved(solution, tmp_path):
    solution.save(tmp_path / "u.npz")

    with pytest.warns(pm.AccuracyWarning, match="time step.*bdf2"):
        assert pm.load(tmp_path / "u.npz").report.time_step_error == solution.report.time_step_error > 0.01


def test_a_short_step_or_none_gives_no_warning():
    def step_error(**time):
        return pm.solve(pm.Problem({"k": K}, [("k", np.eye(2))], [(1, [1, 1])], **time)).report.time_step_error

    assert 0 < step_error(time=pm.Time(1, 100)) < 0.01
    assert step_error() is None


def test_without_a_time_every_step_is_given(solution):
    assert_allclose(solution.times, TIMES)
    assert_allclose(solution.evaluate(k=K, power=4), np.stack([march(K, 4)] * 2, axis=-1), rtol=1e-6)
    assert_allclose(solution.outputs([2, 6])["cell"], march(2, 6), rtol=1e-6)
    assert solution.outputs(k=2, power=6, t=1)["cell"] == pytest.approx(march(2, 6)[5])


def test_a_batch_marches_and_warns_of_its_long_step(problem):
    with pytest.warns(pm.AccuracyWarning, match="step"):
        found = pm.batch(problem, {"k": K, "power": 5}, outputs=True)
    assert_allclose(found.outputs["cell"], march(K, 5), rtol=1e-5)
    assert_allclose(pm.batch(problem, {"k": 2, "power": 5, "t": 1}).fields, [march(2, 5)[5]] * 2, rtol=1e-5)


def test_statistics_over_time_and_at_one_time(solution):
    every = march(K[:, None], POWER)
    history = solution.history("cell")

    assert_allclose([history.mean, history.std], [every.mean((0, 1)), every.std((0, 1))], atol=1e-6)
    assert_allclose(history.sobol_first["k"][1:], every.mean(1).var(0)[1:] / every.var((0, 1))[1:], atol=1e-5)
    assert_allclose(history.sobol("power")[1], history.sobol_total["power"], atol=1e-9)
    assert history.peak.quantile(0.99).value == pytest.approx(every.max())
    assert history.peak_time.exceedance(2).value == 0
    assert 0 < history.passage_time(0.6).quantile(0.5).value < 0.2
    assert np.isnan(history.passage_time(99).quantile(0.5).value)
    assert solution.at(1).statistics("cell").mean == pytest.approx(every.mean((0, 1))[5])
    assert_allclose(solution.mean()[:, 0], history.mean, rtol=1e-6)
    with pytest.raises(pm.InputError, match=r"at\(t\)"):
        solution.statistics("cell")


def test_a_history_is_saved_as_a_series_for_paraview(tmp_path):
    rod = pm.Problem.on_grid(3, {"k": K}, sigma=[("k", 1)], boundary={"left": pm.Boundary(value=5)}, time=pm.Time(2, 4))
    with pytest.warns(pm.AccuracyWarning, match="time step"):
        solution = pm.solve(rod)
    history = solution.evaluate(k=2)

    solution.save_field(tmp_path / "u.pvd", history, "heat")
    solution.save_field(tmp_path / "some.pvd", history[:2])

    listed = list(ElementTree.parse(tmp_path / "u.pvd").iter("DataSet"))
    assert [float(step.get("timestep")) for step in listed] == [0, 0.5, 1, 1.5, 2]
    assert [step.get("timestep") for step in ElementTree.parse(tmp_path / "some.pvd").iter("DataSet")] == ["1", "2"]
    last = ElementTree.parse(tmp_path / listed[-1].get("file")).find(".//DataArray[@Name='heat']")
    assert np.frombuffer(base64.b64decode(last.text)[8:]).tolist() == [*history[-1], 0]
    with pytest.raises(pm.InputError, match="shape"):
        solution.save_field(tmp_path / "u.pvd", history.T)
