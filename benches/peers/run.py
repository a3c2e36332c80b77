"""Times qvolt and its PyPI peers in one run, and prints ratios and errors.

    pip install -r benches/peers/requirements.txt .
    python benches/peers/run.py [SUBJECT ...]

Each subject is a module beside this one, which describes its method. Use an idle
machine, and compare times only within a run.
"""

import argparse
import importlib

from harness import executable

SUBJECTS = ["trains", "special", "dense", "volterra", "ode", "package", "adaptive"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("subjects", nargs="*", help=f"of {', '.join(SUBJECTS)}; or all")
    parser.add_argument(
        "--levels", nargs="+", type=int, default=[20, 24], help="log2 n, for dense"
    )
    parser.add_argument("--rounds", type=int, default=3, help="turns, for dense")
    parser.add_argument(
        "--measure-up-to",
        type=int,
        default=62,
        help="log2 of FFTW's largest measured plan",
    )
    parser.add_argument("--build-only", action="store_true", help="time nothing")
    options = parser.parse_args()
    for name in set(options.subjects) - set(SUBJECTS):
        parser.error(f"there is no subject {name}; choose from {', '.join(SUBJECTS)}")
    if min(options.rounds, *options.levels) < 1:
        parser.error("a level or the number of rounds is below 1; give 1 or more")

    modules = [importlib.import_module(name) for name in options.subjects or SUBJECTS]
    for module in modules:
        for program in module.PROGRAMS:
            executable(*program)
    if not options.build_only:
        for module in modules:
            module.compare(options)


if __name__ == "__main__":
    main()
