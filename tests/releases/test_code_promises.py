"""Programs, commands and chapters that were written for an earlier release still work."""

import pkgutil
from importlib import import_module

import pytest

import offer

each_release = pytest.mark.parametrize("record", offer.records().values(), ids=offer.records())

# Each of these defaults became None, with which the library works a value out from the input.
WORKED_OUT_SINCE = {
    "estim.NonlinearModel": "vectorised=True",
    "estim.augment_parameters": "vectorised=True",
    "estim.fit_loop_joint": "length=30",
    "estim.fit_subspace": "horizon=10",
}


def found(path):
    try:
        return pkgutil.resolve_name(path)
    except (AttributeError, ImportError):
        return None


def broken_calls(old, new):
    """Yield each way in which a call that fitted the `old` parameters now fails or differs."""

    def parts(written):
        pairs = [word.partition("=")[::2] for word in written]
        names = [name for name, _ in pairs]
        first_star = next((i for i, name in enumerate(names) if name[0] == "*"), len(names))
        return names[:first_star], {name: default for name, default in pairs if name != "*"}

    (old_order, old_defaults), (new_order, new_defaults) = parts(old), parts(new)
    if new_order[: len(old_order)] != old_order:
        yield f"the order {old_order} became {new_order}"
    for name, default in old_defaults.items():
        if name not in new_defaults:
            yield f"{name} is gone"
        elif default and default != new_defaults[name]:
            yield f"the default of {name} was {default}, and is {new_defaults[name] or 'gone'}"
    for name, default in new_defaults.items():
        if name not in old_defaults and not default and name[0] != "*":
            yield f"{name} is new and has no default"


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("a b=1 * c=2", False),
        ("a=0 b=1 c=2 d=3 * e=4 **more", False),
        ("x b=1 * c=2", True),
        ("a d=3 b=1 * c=2", True),
        ("a * b=1 c=2", True),
        ("a b=2 * c=2", True),
        ("a b * c=2", True),
        ("a b=1", True),
        ("a b=1 * c=2 d", True),
    ],
)
def test_what_counts_as_breaking_a_call(new, breaks):
    assert any(broken_calls("a b=1 * c=2".split(), new.split())) == breaks


@each_release
def test_each_name_is_imported_from_where_it_was(record):
    lost = []
    for path, names in record["modules"].items():
        try:
            offered = offer.exported(import_module(path))
        except ModuleNotFoundError:
            offered = []
        lost += [f"{path}.{name}" for name in names.split() if name not in offered]
    assert lost == []


@each_release
def test_each_call_still_fits(record):
    broken = []
    for path, old in record["calls"].items():
        old = [f"{p.split('=')[0]}=None" if p == WORKED_OUT_SINCE.get(path) else p for p in old]
        ways = broken_calls(old, offer.parameters(found(path))) if found(path) else ["gone"]
        broken += [f"{path}: {way}" for way in ways]
    assert not broken, "\n".join(broken)


@each_release
def test_each_class_keeps_its_members_and_bases(record):
    lost = []
    for path, old in record["classes"].items():
        cls = pkgutil.resolve_name(path)
        now, members = offer.kinship(cls), {*offer.members(cls), *dir(cls)}
        lost += [f"{path}.{name}" for name in old["members"].split() if name not in members]
        lost += [
            f"{path} is no {base}" for base in old.get("bases", []) if base not in now["bases"]
        ]
        if "unpacks" in old and old["unpacks"] != now["unpacks"]:
            lost.append(f"{path} unpacks to {now['unpacks']}")
    assert lost == []


@each_release
def test_each_flag_is_taken_as_it_was(record):
    now = offer.commands()
    for flag, old in record["commands"].items():
        assert now[flag] | {"choices": None} == old | {"choices": None}, flag
        assert set(old["choices"] or ()) <= set(now[flag]["choices"] or ()), flag


@each_release
def test_each_directive_is_written_as_it_was(record):
    now = offer.directives()
    for name, old in record["directives"].items():
        assert (now[name]["body"], now[name]["argument"]) == (old["body"], old["argument"]), name
        assert now[name]["inside"] in (old["inside"], None), name
        assert set(old["options"]) <= set(now[name]["options"]), name
