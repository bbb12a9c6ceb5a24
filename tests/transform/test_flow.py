"""The flows' windows and their slack, against theta functions and against the spectrum itself."""

import numpy as np
import pytest

import pnft_core as pnft
from pnft_core.transform.inverse.flow import LaxFlow
from pnft_core.transform.inverse.windows import batches
from tests import signals as made

SPECTRUM, PHASES = [3 + 1j, 3.3 + 1.4j, 5 + 0.5j, 1 + 0.2j], [0.3, 2.0, -1.0]  # with two complex nodes
RANDOM = np.random.default_rng(0)
POINTS = {
    "one point": (np.array([0.7]), np.array([0.2])),
    "one instant": (np.full(700, -3.0), np.linspace(0, 1, 700)),
    "repeated": (np.array([1.0, 0, 1, 0, 1]), np.zeros(5)),
    "far apart": (np.array([900.0, -40, 900.01, 0]), np.zeros(4)),
    "unsorted": (RANDOM.uniform(-30, 30, 1500), RANDOM.choice([0, -0.1, 0.4], 1500)),
}


@pytest.mark.parametrize("name", POINTS)
def test_each_point_lies_in_one_window_that_is_short_enough(name):
    t, z = POINTS[name]
    served = []
    for batch in batches(t, z, longest=0.5, few=16, most=40):
        start = batch.start[batch.window]
        assert batch.start.size <= 40
        assert abs(batch.delay).max() <= 0.5
        assert np.array_equal(batch.z[start], z[batch.place])
        reached = batch.t[start] + batch.direction[batch.window] * abs(batch.delay)
        assert reached == pytest.approx(t[batch.place], abs=1e-12)
        served += batch.place.tolist()
    assert sorted(served) == list(range(t.size))


@pytest.mark.parametrize("name", POINTS)
def test_flows_agree_with_theta_functions_however_the_points_lie(name):
    theta, flow = (pnft.inverse_pnft(SPECTRUM, PHASES, method=method) for method in ("theta", "flow"))
    assert flow.carriers.curve.basis.paired.size == 2
    assert abs(flow(*POINTS[name]) - theta(*POINTS[name])).max() < 1e-9


def test_the_slopes_are_the_derivatives_of_the_waveform():
    flow, t = LaxFlow(pnft.surface.Carriers(SPECTRUM)), np.linspace(-2, 2, 30)
    phases, step = np.array([0.5, 1, -2, 3]), 1e-5
    moved = [[flow.waveform(phases + sign * step * e, t, 0 * t) for e in np.eye(4)] for sign in (1, -1)]
    assert abs(flow.slopes(phases, t) - np.subtract(*moved).T / (2 * step)).max() < 1e-7


def test_a_waveform_recovered_from_noise_is_still_exact_for_its_spectrum():
    samples, period = made.noisy(made.ofdm(8, 0.3), 30)
    q = pnft.forward_pnft(samples, period, genus=7).inverse()
    t = q._repetition.start + made.times(period, 200)  # the period that stands for all
    exact = np.exp(1j * q.constant_phase) * pnft.inverse_pnft(q.spectrum, q.phases)(t, 0.3)
    assert q.accuracy > 1e-3
    assert abs(q(t, 0.3) - exact).max() < 1e-9 * abs(exact).max()
