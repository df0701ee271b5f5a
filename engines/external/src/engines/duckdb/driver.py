"""Runs each SQL script named on the command line, and prints its last query's rows."""

import argparse
import os
import re
import sys

import duckdb
from driver_loop import run_each

# Only an overflow of 64 bits. One of a narrower type would be DuckDB's own doing.
OVERFLOW = re.compile(
    r"Overflow in \w+ of INT64|Overflow in division of -9223372036854775808"
    r"|Overflow on abs\(-9223372036854775808"
    r"|Type INT128 with value .* out of range for the destination type INT64"
)


def connect(threads: int) -> duckdb.DuckDBPyConnection:
    # It would fetch an extension from the network when a query names one.
    return duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "threads": threads,
        }
    )


def rows(connection: duckdb.DuckDBPyConnection, script: str) -> list[str]:
    # A new schema takes far less time than a new database.
    connection.execute(
        "USE main; DROP SCHEMA IF EXISTS task CASCADE; CREATE SCHEMA task; USE task"
    )
    try:
        found = connection.execute(script).fetchall()
    except (
        duckdb.ParserException,
        duckdb.BinderException,
        duckdb.CatalogException,
    ) as error:
        return ["refused\t" + " ".join(str(error).split())]
    except duckdb.DataError as error:
        if not OVERFLOW.search(str(error)):
            raise
        return ["overflow\t" + str(error).splitlines()[0]]
    return ["\t".join([name, *map(str, cells)]) for name, cells in found]


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("scripts", nargs="+", type=os.path.abspath)
    arguments = parser.parse_args()
    # The data files are there, and DuckDB spills to its working folder.
    os.chdir(os.path.dirname(arguments.scripts[0]))
    connection = connect(arguments.threads)

    def reconnect(error: BaseException) -> BaseException:
        """An internal error may leave the database unusable."""
        nonlocal connection
        if not isinstance(error, duckdb.Error):
            raise error
        connection = connect(arguments.threads)
        return error

    return run_each(arguments.scripts, lambda text: rows(connection, text), reconnect)


sys.exit(main())
