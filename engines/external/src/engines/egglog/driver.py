"""Runs each egglog program named on the command line, and prints its outputs."""

import importlib
import importlib.util
import io
import sys
from types import ModuleType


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


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    egglog, status = load_bindings(), 0
    for path in sys.argv[1:]:
        with open(path, encoding="utf-8") as file:
            text = file.read()
        try:
            lines = rows(egglog, text)
        except KeyboardInterrupt:
            raise
        # A panic of egglog's is no Exception.
        except BaseException as error:  # noqa: BLE001
            print(type(error).__name__, error, file=sys.stderr)
            lines, status = ["failed"], 1
        print(*lines, "end", sep="\n")
    return status


sys.exit(main())
