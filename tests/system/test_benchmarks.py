"""The benchmarks are seldom run, so these tests notice when a change has left them behind."""

import importlib
import re

import pytest

from tests.support.common import ROOT

BENCHMARKS = sorted(path.stem for path in (ROOT / "benchmarks").glob("*.py") if path.stem != "fuzz")
"""The fuzzer is left out: importing it needs atheris, and would instrument the parsers for every later test."""

IMPORTS_A_TEST_FILE = re.compile(r"^\s*(from|import) tests\b.*\btest_", re.MULTILINE)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_every_benchmark_imports(name):
    importlib.import_module(f"benchmarks.{name}")


def test_nothing_imports_from_a_test_file():
    paths = [*(ROOT / "benchmarks").rglob("*.py"), *(ROOT / "tests").rglob("*.py")]
    assert [path for path in paths if IMPORTS_A_TEST_FILE.search(path.read_text(encoding="utf-8"))] == []
