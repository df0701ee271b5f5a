"""Runs each Cozo query named on the command line, and prints its rows."""

import sys

import cozo_embedded
from driver_loop import run_each

database = cozo_embedded.CozoDbPy("mem", "", "{}")


def rows(text: str) -> list[str]:
    found = database.run_script(text, {}, True)["rows"]
    return ["\t".join([name, *map(str, row)]) for name, row in found]


def message(error: BaseException) -> object:
    report = error.args[0] if error.args else error
    return report.get("message") if isinstance(report, dict) else report


sys.exit(run_each(sys.argv[1:], rows, message))
