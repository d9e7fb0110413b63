import warnings

import pytest

import hybridkit as hk
from hybridkit_data import hybridkit_readers


class Reading:
    """Calls a reader on content held in memory, and keeps its warnings."""

    def __init__(self):
        self.doubts = []

    def __call__(self, reader, content=None, site=None, **keys):
        if content is not None:
            keys["file"] = "data.csv"
        model = hybridkit_readers()[reader]
        request = hk.Request(
            kind=model.kind,
            where=model.kind,
            place=hk.Place(**site or {}),
            read_file=lambda _: content.encode() if isinstance(content, str) else content,
        )
        built = model(**keys)
        built.check()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", hk.HybridkitWarning)
            data = built.read(request)
        self.doubts = [str(one.message) for one in caught if one.category is hk.HybridkitWarning]
        return data

    def values(self, *arguments, **keys):
        return self(*arguments, **keys).frame.iloc[:, 0].tolist()

    @property
    def said(self):
        return " ".join(self.doubts)


@pytest.fixture
def read():
    return Reading()
