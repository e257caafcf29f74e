"""Builds, serves, checks or tests the book, after setting up .venv on first use.

    python3 build.py serve [--port N]       build, serve on this machine, rebuild on edits
    python3 build.py [--out DIR]            build into _site/ or DIR
    python3 build.py check [--content DIR]  check the text alone
    python3 build.py test [pytest options]  lint, type-check, and test each feature
    python3 build.py test --tour            work every demo; try Firefox and WebKit

With --draft SLUG, the first three handle that page alone.
With --no-cache, they reuse nothing that an earlier build made.
"""

import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def run(*command: str, env: dict[str, str] | None = None) -> None:
    if status := subprocess.run(command, cwd=ROOT, env=env).returncode:
        sys.exit(f"Failed with status {status}: {' '.join(command[1:])}")


def set_up(group: str) -> None:
    """Install a group of pinned requirements, unless this checkout already has just these."""
    pins = ROOT / "requirements" / f"{group}.txt"
    recipe = pins.read_bytes() + Path(__file__).read_bytes() + bytes(ROOT)
    stamp = VENV / f"{group}-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if stamp.exists() and Path(PYTHON).exists():
        return
    print(f"Setting up .venv from requirements/{pins.name} ...", flush=True)
    if not any(VENV.glob("*/pip*")) or not Path(PYTHON).exists():
        run(sys.executable, "-m", "venv", str(VENV))
    for packages in VENV.glob("**/site-packages"):
        # Python reads this file in the locale's encoding, so it must not spell out ROOT.
        ways = [os.path.relpath(folder, packages) for folder in (ROOT, ROOT / "site")]
        (packages / "estim-checkout.pth").write_bytes("\n".join([*ways, ""]).encode("ascii"))
    install(pins)
    for stale in VENV.glob(f"{group}-*"):
        stale.unlink()
    stamp.touch()


def install(pins: Path) -> None:
    """Install into .venv, wherever a user's settings would have pip install, and see it done."""
    pip = [PYTHON, "-I", "-m", "pip", "--python", PYTHON, "install"]
    place = ["--no-user", "--target=", f"--prefix={VENV}", f"--root={VENV.anchor}"]
    # A package on PYTHONPATH would count as installed.
    settings = {"PYTHONPATH": "", "PIP_DRY_RUN": "0", "PIP_NO_BINARY": ":none:"}
    run(*pip, *place, "--require-hashes", "--requirement", str(pins), env=os.environ | settings)
    listing = "import importlib.metadata as m\nfor d in m.distributions(): print(d.name, d.version)"
    found = subprocess.check_output([PYTHON, "-I", "-c", listing], text=True)
    installed = re.sub(r"[-_.]", "-", found.lower()).splitlines()
    # A pin with a marker is for some systems only.
    for name, version in re.findall(r"^(\S+)==(\S+) +(?!;)", pins.read_text("utf-8"), re.M):
        if re.sub(r"[-_.]", "-", f"{name} {version}".lower()) not in installed:
            sys.exit(
                f"pip reported success, but .venv lacks {name} {version}. See pip config list."
            )


def test(arguments: list[str]) -> None:
    set_up("test")
    if "--tour" in arguments:
        run(PYTHON, "tests/install_browsers.py", "--tour")
    else:
        run(PYTHON, "-m", "ruff", "check")
        run(PYTHON, "-m", "ruff", "format", "--check")
        run(PYTHON, "-m", "mypy")
        run(PYTHON, "tests/javascript/check.py")
        run(PYTHON, "tests/install_browsers.py")
    chosen = "tour" if "--tour" in arguments else "not tour"
    options = [argument for argument in arguments if argument != "--tour"]
    run(PYTHON, "-m", "pytest", "--numprocesses=2", "--dist=loadgroup", "-m", chosen, *options)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The book needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if {"-h", "--help"} & set(arguments):
        print(__doc__)
    elif arguments[:1] == ["test"]:
        test(arguments[1:])
    else:
        set_up("book")
        command = [PYTHON, "-P", "-m", "estim_site", f"--out={ROOT / '_site'}", *arguments]
        if os.name == "nt":
            sys.exit(subprocess.run(command).returncode)
        os.execv(PYTHON, command)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
