"""Kernels ask for huge pages for their large arrays, as NumPy does."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solvers.kernels import pages

# A process of its own has no earlier advice on its heap.
FLAGS_OF_A_KERNELS_ARRAY = """
import re, sys, numba, numpy as np
from solvers.kernels import pages
array = numba.njit(lambda size: pages.empty((size, 2), np.int64))(int(sys.argv[1]))
middle = array.ctypes.data + array.nbytes // 2
maps = open("/proc/self/smaps").read()
for low, high, flags in re.findall(r"(?ms)^([0-9a-f]+)-([0-9a-f]+) .*?^VmFlags:(.*?)$", maps):
    if int(low, 16) <= middle < int(high, 16):
        print(flags)
"""


@pytest.mark.skipif(not Path("/sys/kernel/mm/transparent_hugepage").exists(), reason="needs Linux")
@pytest.mark.parametrize(("rows", "advised"), [(2**16, False), (2**20, True)])
def test_only_a_large_array_is_advised(rows, advised):
    command = [sys.executable, "-c", FLAGS_OF_A_KERNELS_ARRAY, str(rows)]
    flags = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "rd" in flags
    assert ("hg" in flags) == advised


def test_an_interpreted_kernel_gets_its_python_integers():
    array = pages.empty((3, 2), np.dtype(object))
    assert (array.shape, array.dtype.hasobject) == ((3, 2), True)
