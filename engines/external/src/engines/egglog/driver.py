"""Runs each egglog program named on the command line, and prints its outputs."""

import importlib
import importlib.util
import sys
from types import ModuleType

from driver_loop import run_each


def load_bindings() -> ModuleType:
    """The engine alone. The rest of the package is slow to import, and needs IPython."""
    package = importlib.util.find_spec("egglog")
    if package is None:
        sys.exit("this Python has no egglog")
    sys.modules["egglog"] = importlib.util.module_from_spec(package)
    return importlib.import_module("egglog.bindings")


def rows(egglog: ModuleType, text: str) -> list[str]:
    graph = egglog.EGraph()
    try:
        tables = graph.run_program(*graph.parse_program(text))
    except egglog.EggSmolError as error:
        return ["refused\t" + " ".join(str(error).split())]
    lines = []
    for table in tables:
        if isinstance(table, egglog.PrintFunctionOutput):
            terms = table.termdag
            for row, _ in table.terms:
                fact = terms.get(row)
                cells = [str(terms.get(cell).value.value) for cell in fact.args]
                lines.append("\t".join([fact.name, *cells]))
    return lines


bindings = load_bindings()
sys.exit(run_each(sys.argv[1:], lambda text: rows(bindings, text)))
