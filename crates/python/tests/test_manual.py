"""The examples in the manual, in the docstrings and in examples/."""

import doctest
import importlib
import inspect
import math
from pathlib import Path

import pytest
from dask.distributed import Client

import qvolt

CRATE = Path(__file__).resolve().parents[1]


def run(text, name):
    text = text.replace("\n```", "\n\n```")
    test = doctest.DocTestParser().get_doctest(text, {"qvolt": qvolt}, name, None, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(CRATE / "examples")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return importlib.import_module


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (CRATE.parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    failed, attempted = run(page, "python.md")
    assert failed == 0 and attempted == page.count("\n>>> ")


@pytest.mark.parametrize("name", sorted(set(qvolt.__all__) - {"__version__"}))
def test_the_docstrings(name):
    item = getattr(qvolt, name)
    assert run(item.__doc__, name).failed == 0
    for member, value in vars(item).items():
        if not member.startswith("_") and inspect.isroutine(value):
            assert value.__doc__, member


def test_types_are_shipped():
    folder = Path(qvolt.__file__).parent
    assert (folder / "py.typed").exists() and (folder / "_native.pyi").exists()


def test_the_fit_finds_the_parameters(example):
    fitting = example("fit_relaxation")
    (alpha, mass), errors = fitting.fit()
    assert errors.max() < 5e-3
    assert abs(alpha - fitting.ALPHA) < 3 * errors[0]
    assert abs(mass - fitting.MASS) < 3 * errors[1]


def test_the_sweep_runs_on_dask(example):
    sweeping = example("dask_sweep")
    with sweeping.local_cluster() as cluster, Client(cluster) as client:
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        assert cluster.scheduler.http_server.address == "127.0.0.1"
        solutions = sweeping.sweep(client, [0.4, 0.8], [-1, -10])
    assert len(solutions) == 4
    for (alpha, mass), solution in solutions.items():
        z = mass * 10**alpha
        forced = 10 ** (alpha + 0.75) * qvolt.mittag_leffler(z, alpha, alpha + 1.75)
        exact = qvolt.mittag_leffler(z, alpha) + math.gamma(1.75) * forced
        assert solution(10) == pytest.approx(exact, abs=1e-8)
        assert solution.stored_values < 20_000
