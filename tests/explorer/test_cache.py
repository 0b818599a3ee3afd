"""The cache of results that all visitors share."""

import os
import shutil

import numpy as np
import pytest

from qmclib.explorer import cache


def test_the_cache_is_bounded_evicts_the_least_recently_used_and_hands_out_copies():
    # Entries of the largest allowed size make every write trim the cache.
    store = cache.Store(16 * 2**15)
    for key in range(50):
        store.keep(bytes([key]), np.full(1000, float(key)))
        os.utime(store.folder / bytes([key]).hex(), (key, key))  # The clock may be too coarse.
        store[b"\0"][:] = -1
    assert len(list(store.folder.iterdir())) == 16
    assert store[b"\0"][0] == 0 and store[bytes([49])][0] == 49
    with pytest.raises(KeyError):
        store[b"\1"]


def test_the_cache_goes_on_after_its_folder_has_been_cleared_away():
    store = cache.Store(2**20)
    store.keep(b"a", 1)
    shutil.rmtree(store.folder)
    with pytest.raises(KeyError):
        store[b"a"]
    assert store.keep(b"a", 2) == store[b"a"] == 2
