"""The one door into Python: a JSON request in, a JSON answer out."""

import json
import traceback
from importlib import import_module

# Each job's module is imported on first use, so a page pays only for what it asks.
_JOBS = {
    "first_frame": "demos",
    "update": "demos",
    "run_cell": "cells",
    "try_step": "trials",
    "compute": "values",
    "precompile": "bytecode",
}


def handle(request: str) -> str:
    """Answer ``{"job": name, ...arguments}`` with ``{"result": ...}`` or ``{"failure": ...}``."""
    arguments = json.loads(request)
    job = arguments.pop("job")
    try:
        function = getattr(import_module(f"estim_live.{_JOBS[job]}"), job)
        return json.dumps({"result": function(**arguments)}, allow_nan=False)
    except Exception as error:
        failure = f"{type(error).__name__}: {error}"
        return json.dumps({"failure": failure, "traceback": traceback.format_exc()})
