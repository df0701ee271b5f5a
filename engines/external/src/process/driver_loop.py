"""The main loop that the engines' drivers share."""

import io
import sys
from collections.abc import Callable


def type_and_message(error: BaseException) -> str:
    return f"{type(error).__name__} {error}"


def run_each(
    paths: list[str],
    rows: Callable[[str], list[str]],
    on_failure: Callable[[BaseException], object] = type_and_message,
) -> int:
    """Prints the rows of each file's program and a line `end`. Gives the exit code.

    A program that fails doesn't stop the others. What `on_failure` makes of its error
    goes to standard error.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    status = 0
    for path in paths:
        with open(path, encoding="utf-8") as file:
            text = file.read()
        try:
            lines = rows(text)
        except KeyboardInterrupt:
            raise
        # The panic of an engine that is written in Rust is no Exception.
        except BaseException as error:  # noqa: BLE001
            print(on_failure(error), file=sys.stderr)
            lines, status = ["failed"], 1
        print(*lines, "end", sep="\n")
    return status
