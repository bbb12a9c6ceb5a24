import numpy as np
import pytest

from pnft_core.surface.quadrature import integrate_segments


@pytest.mark.parametrize("distance", [3, 0.1, 1e-6, 1e-15])
def test_a_pole_beside_the_start_of_a_segment(distance):
    pole, start, end = np.array([1j * distance]), np.array([0j, 0, -1]), np.array([1, -2 - 1j, 1 - 1j])
    found = integrate_segments(
        lambda anchor, offset, _: 1 / (anchor + offset - pole)[..., None], start, end, pole
    )
    assert found[:, 0] == pytest.approx(np.log((end - pole) / (start - pole)), rel=1e-14)


def test_a_segment_that_starts_on_a_singularity_is_refused():
    with pytest.raises(ValueError, match="through a branch point"):
        integrate_segments(lambda anchor, offset, _: offset[..., None], np.zeros(1), np.ones(1), np.zeros(1))
