"""Runs each Nemo program named on the command line, and prints its outputs."""

import io
import sys

import nmo_python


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


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    status = 0
    for path in sys.argv[1:]:
        with open(path, encoding="utf-8") as file:
            text = file.read()
        try:
            lines = rows(text)
        except KeyboardInterrupt:
            raise
        # A panic of Nemo's is no Exception.
        except BaseException as error:  # noqa: BLE001
            print(type(error).__name__, error, file=sys.stderr)
            lines, status = ["failed"], 1
        print(*lines, "end", sep="\n")
    return status


sys.exit(main())
