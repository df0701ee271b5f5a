"""Runs a module once for each list of arguments in a JSON file, and starts Python only once.

Each run is a forked process that does what `python -m MODULE ARGUMENTS` does. Its output
is printed as a JSON string on one line, or as null if it failed. One that takes long is
ended and printed as false, so that it doesn't hold up the others.
"""

from __future__ import annotations

import ast
import importlib.util
import json
import os
import signal
import sys
import traceback
from collections.abc import Callable
from typing import NoReturn

PROCESSOR_SECONDS = 0.5


def be_child(script: Callable[[], None], arguments: list[str], pipe: int) -> NoReturn:
    status = 1
    try:
        os.dup2(pipe, sys.stdout.fileno())
        signal.setitimer(signal.ITIMER_PROF, PROCESSOR_SECONDS)
        sys.argv[1:] = arguments
        script()
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except Exception:  # noqa: BLE001
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(status)


def run(
    script: Callable[[], None], arguments: list[str], success: list[int]
) -> str | bool | None:
    ours, theirs = os.pipe()
    child = os.fork()
    if child == 0:
        be_child(script, arguments, theirs)
    os.close(theirs)
    with open(ours, "rb") as pipe:
        output = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == -signal.SIGPROF:
        return False
    try:
        return output.decode() if status in success else None
    except UnicodeDecodeError:
        return None


def load(module: str) -> Callable[[], None]:
    """The module's script, with its imports done, so that no child repeats them."""
    spec = importlib.util.find_spec(module + ".__main__")
    if spec is None or spec.origin is None:
        sys.exit(f"error: {module} can't be run as a module")
    with open(spec.origin, "rb") as source:
        tree = ast.parse(source.read())
    whole = compile(tree, spec.origin, "exec")
    tree.body = [s for s in tree.body if isinstance(s, (ast.Import, ast.ImportFrom))]
    names = {"__name__": "__main__", "__package__": module}
    exec(compile(tree, spec.origin, "exec"), names)  # noqa: S102
    return lambda: exec(whole, names)  # noqa: S102


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        order = json.load(file)
    script = load(order["module"])
    os.chdir(os.path.dirname(os.path.abspath(sys.argv[1])))
    for arguments in order["runs"]:
        print(json.dumps(run(script, arguments, order["success"])), flush=True)


main()
