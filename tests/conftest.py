import os

import pytest


@pytest.fixture(autouse=True, scope="session")
def _own_kernel_cache(tmp_path_factory):
    os.environ["HYBRIDKIT_CACHE"] = str(tmp_path_factory.mktemp("kernels"))
