"""Runs the named benchmarks, and prints each as a Markdown table."""

import argparse
import importlib
import warnings

NAMES = (
    "backends",
    "histories",
    "criteria",
    "together",
    "release",
    "scale",
    "whole_run",
    "reading",
    "ansys",
    "counting",
    "short_search",
    "counted_criteria",
    "regions",
    "plasticity",
    "notch_support",
    "commands",
    "jax_start",
    "gpu_counts",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("names", nargs="*", default=["backends"], help=f"{', '.join(NAMES)} or all")
    names = parser.parse_args().names
    warnings.simplefilter("ignore")
    for name in NAMES if names == ["all"] else names:
        header, *rows = importlib.import_module(f"benchmarks.{name}").rows()
        print(f"\n## {name}\n")
        for row in (header, ["---"] * len(header), *rows):
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
