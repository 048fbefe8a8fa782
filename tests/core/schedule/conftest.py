import pytest

from core.schedule import commitments, dynamic, paths, window


@pytest.fixture(params=["enumerated", "outer"])
def method(request, monkeypatch):
    """Each kind of window. Small plants stand in for those that are too large for any other method."""
    for quick_method in ("search_all", "bound_by_counts", "improve"):
        monkeypatch.setattr(paths.PathSearch, quick_method, lambda *_: None)
    monkeypatch.setattr(window, "_SECONDS_FOR_A_LAST_TRY", float("inf"))
    monkeypatch.setattr(dynamic, "is_small", lambda *_: False)
    if request.param == "outer":
        monkeypatch.setattr(commitments, "MOST_ENUMERATED", 0)
    return request.param
