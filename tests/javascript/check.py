"""Lints and type-checks the JavaScript, and holds the site to its oldest browsers.

    python tests/javascript/check.py [--fix]

With --fix, Biome first formats the files and applies its safe fixes.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from estim_site.bundle.tools import NODE, node_modules, npm_packages
from estim_site.paths import WEB

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BIOME, TSC = "@biomejs/biome/bin/biome", "typescript/bin/tsc"


def checkers():
    """These have a lock file of their own, so that a build of the book does not download them."""
    return npm_packages(HERE, "Biome, TypeScript and MDN's data")


def lint(tools, fix):
    flags = ["--error-on-warnings", "--max-diagnostics=200", *(["--write"] if fix else [])]
    return subprocess.run([NODE, tools / BIOME, "check", *flags], cwd=ROOT).returncode


def check_types(tools, project):
    """The packages lie in the cache, where TypeScript would not look by itself."""
    places = {"paths": {"*": [f"{node_modules()}/*"]}, "typeRoots": [str(tools / "@types")]}
    with tempfile.TemporaryDirectory() as scratch:
        settings = {"extends": str(project), "compilerOptions": places}
        (Path(scratch) / "tsconfig.json").write_text(json.dumps(settings))
        return subprocess.run([NODE, tools / TSC, "--project", scratch], cwd=ROOT).returncode


def check_floor(tools, web=WEB):
    return subprocess.run([NODE, HERE / "floor.mjs", tools, web]).returncode


def main():
    tools = checkers()
    statuses = [lint(tools, fix="--fix" in sys.argv)]
    statuses += [check_types(tools, project) for project in sorted(WEB.glob("tsconfig*.json"))]
    statuses.append(check_floor(tools))
    sys.exit(any(statuses))


if __name__ == "__main__":
    main()
