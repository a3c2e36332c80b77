"""Trains to and from qvolt's file format, with NumPy alone.

Run as a script, this checks that NumPy opens `version-1.npz`, which qvolt wrote, and writes the
`numpy-*.npz` fixtures into the folder given as its argument, if there is one.
"""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


def save_train(
    path: Path, cores: Sequence[NDArray[Any]], save: Callable[..., None] = np.savez
) -> None:
    """Write cores of shape (left rank, mode, right rank) for `TensorTrain::load`."""
    arrays = {f"train/{k}": core for k, core in enumerate(cores)}
    arrays["train/modes"] = np.array([core.shape[1] for core in cores])
    save(path, format="qvolt", version=1, kind="tensor-train", **arrays)


def load_dense(path: Path, name: str = "train") -> NDArray[Any]:
    """Expand the train `name` to an array with one axis for each mode."""
    with np.load(path) as file:
        dense: NDArray[Any] = np.ones(1)
        for k in range(len(file[f"{name}/modes"])):
            dense = np.tensordot(dense, file[f"{name}/{k}"], axes=1)
    return dense[..., 0]


def counting_cores() -> list[NDArray[np.float64]]:
    """Cores whose entries count up from 0 in C order."""
    shapes = [(1, 2, 3), (3, 4, 2), (2, 3, 1)]
    return [np.arange(np.prod(s), dtype=np.float64).reshape(s) for s in shapes]


def check_version_1(path: Path) -> None:
    with np.load(path, allow_pickle=False) as file:
        assert (file["format"], file["version"], file["kind"]) == ("qvolt", 1, "sample")
        assert (file["alpha"], file["steps"]) == (0.1, 2**64 - 1)
        assert (file["note"], file["blank"]) == ("α ≤ 1 𝔽", "")
        assert file["head"].tolist() == [1.5, -2.0, 5e-324]
    dense = np.einsum("aib,bjc,ckd->ijk", *counting_cores())
    assert np.array_equal(load_dense(path, "real"), dense)
    assert np.array_equal(load_dense(path, "complex"), dense * (1 + 2j))


def write_fixtures(folder: Path) -> None:
    first, second, third = counting_cores()
    save_train(folder / "numpy-c-order.npz", [first, second, third])
    cores = [np.asfortranarray(core) for core in (first * (1 + 2j), second, third)]
    save_train(folder / "numpy-fortran-compressed.npz", cores, np.savez_compressed)


if __name__ == "__main__":
    check_version_1(Path(__file__).with_name("version-1.npz"))
    if len(sys.argv) > 1:
        write_fixtures(Path(sys.argv[1]))
