import numpy as np
import pytest
from scipy import fft

from qmclib.construction.transform import transforms

POWERS = [(2**k,) for k in range(1, 16)]
PADDED = [(2**k - 1,) for k in range(2, 16)] + [(1, 4099), (2**17 + 1,)]


@pytest.mark.parametrize("shape", [*POWERS, *PADDED, (4, 6), (30, 35)])
def test_a_transform_gives_cyclic_correlations(shape):
    [transform] = transforms([shape])
    a, b = np.random.default_rng(0).normal(size=(2, *shape))
    spectra, kernel = transform.room(1), transform.room(1)
    transform.split(b.ravel(), kernel[0], periodic=True)
    transform.finish(kernel)
    transform.split(a.ravel(), spectra[0], periodic=False)
    transform.correlate(spectra, kernel, 1.0)
    found = transform.join(spectra[0]) / transform.gain
    expected = fft.ifftn(fft.fftn(a).conj() * fft.fftn(b)).real
    assert np.abs(found - expected).max() < 1e-14 * np.sqrt(a.size)
