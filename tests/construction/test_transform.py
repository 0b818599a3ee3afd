import numpy as np
import pytest
from scipy import fft

from qmclib.construction.transform import transforms


@pytest.mark.parametrize("shape", [(2**k,) for k in range(1, 16)] + [(3,), (1, 4099), (4, 6)])
def test_products_of_spectra_are_cyclic_correlations(shape):
    [transform] = transforms([shape])
    a, b = np.random.default_rng(0).normal(size=(2, *shape))
    spectra = np.empty((2, transform.size), complex)
    transform.forward(a.ravel(), spectra[0], periodic=False)
    transform.forward(b.ravel(), spectra[1], periodic=True)
    found = transform.inverse(spectra[0].conj() * spectra[1]) / transform.gain
    expected = fft.ifftn(fft.fftn(a).conj() * fft.fftn(b)).real
    assert np.abs(found - expected).max() < 1e-14 * np.sqrt(a.size)
