"""Runs each Nemo program named on the command line, and prints its outputs."""

import sys

import nmo_python
from driver_loop import run_each


def rows(text: str) -> list[str]:
    try:
        program = nmo_python.load_string(text)
    except Exception as error:  # noqa: BLE001
        return ["refused\t" + " ".join(str(error).split())]
    engine = nmo_python.NemoEngine(program)
    engine.reason()
    names = sorted(set(program.output_predicates()))
    return [
        "\t".join([name, *map(str, row)])
        for name in names
        for row in engine.result(name)
    ]


sys.exit(run_each(sys.argv[1:], rows))
