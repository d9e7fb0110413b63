import os
import signal

import pytest

# A run in a shell's background ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def _own_kernel_cache(tmp_path_factory):
    os.environ["HYBRIDKIT_CACHE"] = str(tmp_path_factory.mktemp("kernels"))
