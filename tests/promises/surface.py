"""Lists the public names of the installed eventrisk. `released.json` holds what the last release printed.

Usage: python tests/promises/surface.py
"""

import inspect
import json
import tempfile
from pathlib import Path

import eventrisk
from eventrisk import api, cli
from flows.nightly import nightly
from flows.settings import Settings
from warehouse.database import Warehouse


def commands(app, words=()):
    found = {}
    for name in app:
        if name.startswith("-"):
            continue
        if app[name].default_command:
            arguments = app[name].assemble_argument_collection(default_parameter=cli.app.default_parameter)
            found[" ".join((*words, name))] = [flag for one in arguments for flag in one.names if flag != "*"]
        found |= commands(app[name], (*words, name))
    return found


def settings():
    schema = Settings.model_json_schema()
    tables = [name for table in schema["$defs"].values() for name in table.get("properties", ())]
    return {"names": list(schema["properties"]), "inside tables": sorted(set(tables))}


def views():
    with tempfile.TemporaryDirectory() as home, Warehouse(Path(home)).reading() as db:
        names = [name for (name,) in db.execute("SELECT view_name FROM duckdb_views WHERE NOT internal").fetchall()]
        return {name: [f"{row[0]} {row[1]}" for row in db.execute(f"DESCRIBE {name}").fetchall()] for name in names}


def python():
    functions = {name: getattr(eventrisk, name) for name in eventrisk.__all__} | {"flows.nightly:nightly": nightly.fn}
    return {
        name: list(inspect.signature(function).parameters) if inspect.isfunction(function) else []
        for name, function in functions.items()
    }


def surface():
    return {
        "commands": commands(cli.app),
        "settings": settings(),
        "keywords": {"data": list(api.Data.__annotations__)},
        "views": views(),
        "python": python(),
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
