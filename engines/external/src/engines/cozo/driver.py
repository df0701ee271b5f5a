"""Runs each Cozo query named on the command line, and prints its rows."""

import io
import sys

import cozo_embedded


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    database, status = cozo_embedded.CozoDbPy("mem", "", "{}"), 0
    for path in sys.argv[1:]:
        with open(path, encoding="utf-8") as file:
            text = file.read()
        try:
            rows = database.run_script(text, {}, True)["rows"]
            lines = ["\t".join([name, *map(str, row)]) for name, row in rows]
        except KeyboardInterrupt:
            raise
        # A panic of Cozo's is no Exception.
        except BaseException as error:  # noqa: BLE001
            report = error.args[0] if error.args else error
            print(
                report.get("message") if isinstance(report, dict) else report,
                file=sys.stderr,
            )
            lines, status = ["failed"], 1
        print(*lines, "end", sep="\n")
    return status


sys.exit(main())
