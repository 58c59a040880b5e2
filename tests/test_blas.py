import os
import subprocess
import sys

SCRIPT = """
import numpy
from threadpoolctl import threadpool_info, threadpool_limits
from prefilter_cli.support.blas import one_thread

def threads():
    return {each["num_threads"] for each in threadpool_info()}

with one_thread():
    pass
import scipy.linalg  # its wheel brings a BLAS of its own
with threadpool_limits(2):
    before = threads()
    with one_thread():
        assert threads() <= {1}
    assert threads() == before
"""


def test_a_library_that_is_loaded_later_is_limited_too():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
