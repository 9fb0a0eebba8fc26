import importlib
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from keelwatch.models.numerics import jit
from keelwatch.models.numerics.jit import CompileNeededError, refusing_to_compile

MODULE = "sample_kernels"
SOURCE = """
from keelwatch.models.numerics.jit import kernel

@kernel
def double(value):
    return 2 * value
"""


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Return a function that imports a kernel anew, as another process would. Its cache on disk starts empty."""
    (tmp_path / f"{MODULE}.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def load():
        sys.modules.pop(MODULE, None)
        return importlib.import_module(MODULE).double

    yield load
    sys.modules.pop(MODULE, None)


def test_a_kernel_that_is_not_cached_is_refused_by_name(fresh_kernel):
    double = fresh_kernel()
    with refusing_to_compile(), pytest.raises(CompileNeededError, match=r"sample_kernels\.double"):
        double(3)
    assert double.signatures == []


def test_a_refused_kernel_is_loaded_once_another_process_has_cached_it(fresh_kernel):
    double = fresh_kernel()
    with refusing_to_compile(), pytest.raises(CompileNeededError):
        double(3)
    fresh_kernel()(3)
    with refusing_to_compile():
        assert double(3) == 6


def test_a_cached_kernel_is_refused_for_other_types(fresh_kernel):
    fresh_kernel()(3)
    with refusing_to_compile(), pytest.raises(CompileNeededError):
        fresh_kernel()(3.5)


def test_a_damaged_cache_is_refused_and_then_compiled(fresh_kernel, tmp_path):
    fresh_kernel()(3)
    (stored,) = tmp_path.rglob("*.nbc")
    stored.write_bytes(b"damaged")
    double = fresh_kernel()
    with refusing_to_compile(), pytest.raises(CompileNeededError):
        double(3)
    assert double(3) == 6


def test_a_kernel_without_a_cache_folder_is_refused_and_then_compiled(fresh_kernel, monkeypatch):
    def no_folder(function):
        raise RuntimeError("no locator available")

    monkeypatch.setattr(jit, "_ForgivingCache", no_folder)
    double = fresh_kernel()
    with refusing_to_compile(), pytest.raises(CompileNeededError):
        double(3)
    assert double(3) == 6


def test_another_thread_may_still_compile(fresh_kernel):
    double = fresh_kernel()
    with refusing_to_compile(), ThreadPoolExecutor(1) as pool:
        assert pool.submit(double, 3).result() == 6


def test_the_refusal_outlasts_a_nested_one(fresh_kernel):
    double = fresh_kernel()
    with refusing_to_compile():
        with refusing_to_compile():
            pass
        with pytest.raises(CompileNeededError):
            double(3)
