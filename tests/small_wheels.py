"""Wheels of a few bytes, and a pip that knows no others."""

import os
import zipfile

from estim_site.caching import sha256_of


def make_wheel(folder, name, version, files):
    """Write a wheel, and return its hash."""
    stem = f"{name.replace('-', '_')}-{version}"
    records = {
        "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(path := folder / f"{stem}-py3-none-any.whl", "w") as wheel:
        for inside, data in (
            files | {f"{stem}.dist-info/{k}": v for k, v in records.items()}
        ).items():
            wheel.writestr(inside, data)
    return sha256_of(path)


def only_from(folder):
    """Return the environment settings that confine pip to a folder."""
    return {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": folder.as_uri(), "PIP_CONFIG_FILE": os.devnull}
