"""The public surface as plain data, and the ways in which a later one breaks an earlier one."""

import dataclasses
import importlib
import inspect
from importlib.metadata import distribution

import click

import lexparse

PROTOCOLS = ("__call__", "__len__", "_repr_html_", "_repr_svg_")
POSITIONAL = ("positional_only", "positional_or_keyword")
VARIADIC = ("var_positional", "var_keyword")
# The integrations' import paths. The objects that they return are described by `integration_objects`.
INTEGRATIONS = (
    "lexparse.integrations.nltk:nltk_graph",
    "lexparse.integrations.nltk:nltk_parser",
    "lexparse.integrations.nltk:nltk_tree",
    "lexparse.integrations.pandas:data_frame",
    "lexparse.integrations.spacy:make_component",
)


def parameters(function):
    return [
        {"name": one.name, "kind": one.kind.name.lower()}
        | ({} if one.default is one.empty else {"default": repr(one.default)})
        for one in inspect.signature(function).parameters.values()
        if one.name != "self"
    ]


def describe(name, value):
    """An entry for a function, or for a class and each of its public members."""
    if not inspect.isclass(value):
        return {name: {"parameters": parameters(value)} if callable(value) else {}}
    bases = [base.__name__ for base in value.__mro__[1:-1] if base.__module__ == "builtins"]
    entries = {name: {"bases": bases}}
    if issubclass(value, BaseException):
        return entries
    entries[name]["parameters"] = parameters(value)
    if hasattr(value, "_fields"):
        entries[name]["tuple"] = list(value._fields)  # programs unpack it, so it cannot even grow
    members = {member for base in value.__mro__ if base.__module__ != "builtins" for member in vars(base)}
    members |= {field.name for field in dataclasses.fields(value)} if dataclasses.is_dataclass(value) else set()
    for member in sorted(member for member in members if member in PROTOCOLS or not member.startswith("_")):
        found = getattr(value, member, None)
        entries[f"{name}.{member}"] = {"parameters": parameters(found)} if callable(found) else {"attribute": True}
    return entries


def python_surface():
    entries = {"lexparse": {"exports": sorted(lexparse.__all__)}}
    for name in (*lexparse.__all__, "__version__"):
        entries |= describe(f"lexparse.{name}", getattr(lexparse, name))
    return entries


def main_command():
    return distribution("lexparse").entry_points.select(group="console_scripts")["lexparse"].load()


def command_entries(name, command, parent=None):
    entries, arguments = {name: {}}, []
    for parameter in command.get_params(click.Context(command, parent, **command.context_settings)):
        info = parameter.to_info_dict()
        kind = info["type"]
        entry = {key: info[key] for key in ("required", "nargs", "multiple", "default")}
        entry |= {"type": kind["param_type"].removesuffix("Range"), "min": kind.get("min"), "max": kind.get("max")}
        entry |= {"choices": list(kind["choices"])} if "choices" in kind else {}
        if isinstance(parameter, click.Argument):
            arguments.append(entry)
            continue
        entry |= {"is_flag": info["is_flag"], "flags": sorted(info["opts"]), "negations": info["secondary_opts"]}
        entries |= {f"{name} {flag}": entry for flag in info["opts"] if flag.startswith("--")}
    entries[name]["arguments"] = arguments
    return entries


def command_surface():
    main = main_command()
    entries, context = command_entries("lexparse", main), click.Context(main, **main.context_settings)
    for name in main.list_commands(context):
        command = main.get_command(context, name)
        entries |= command_entries(f"lexparse {name}", command, context)
    return entries


def integration_objects(model):
    import spacy

    nlp = spacy.blank("en")
    component, meta = nlp.add_pipe("lexparse", config={"model": str(model)}), nlp.get_factory_meta("lexparse")
    entries = {"spaCy factory lexparse": {"config": dict(meta.default_config), "assigns": list(meta.assigns)}}
    for name in ("__call__", "pipe", "governors", "to_bytes", "from_bytes", "to_disk", "from_disk"):
        entries |= describe(f"spaCy component.{name}", getattr(component, name))
    for name in ("parse", "parse_sents"):
        entries |= describe(f"NLTK parser.{name}", getattr(lexparse.nltk_parser(lexparse.load(model)), name))
    return entries


def integration_surface(model):
    entries = {f"entry point {point.group} {point.name}": {} for point in distribution("lexparse").entry_points}
    entries["extras"] = {"extras": sorted(distribution("lexparse").metadata.get_all("Provides-Extra"))}
    for path in INTEGRATIONS:
        module, _, name = path.partition(":")
        entries |= describe(path, getattr(importlib.import_module(module), name))
    return entries | integration_objects(model)


def parameter_breaks(old, new):
    by_name = {one["name"]: one for one in new}
    for place, was in enumerate(old):
        name, kind = was["name"], was["kind"]
        if kind in VARIADIC:
            if all(one["kind"] != kind for one in new):
                yield f"no longer takes any number of {name}"
        elif name not in by_name:
            yield f"{name} is gone"
        else:
            now = by_name[name]
            if now["kind"] not in (kind, "positional_or_keyword"):
                yield f"{name} became {now['kind']}"
            if kind in POSITIONAL and new.index(now) != place:
                yield f"{name} has moved"
            if "default" in was and now.get("default") != was["default"]:
                yield f"the default of {name} was {was['default']}, and is {now.get('default', 'gone')}"
    for name in by_name.keys() - {one["name"] for one in old}:
        if "default" not in by_name[name] and by_name[name]["kind"] not in VARIADIC:
            yield f"the new parameter {name} is required"


def entry_breaks(old, new):
    for key, was in old.items():
        now = new.get(key)
        if key == "parameters" and now is not None:
            yield from parameter_breaks(was, now)
            continue
        if key == "arguments":
            for before, after in zip(was, now, strict=False):
                yield from entry_breaks(before, after)
            holds = len(now) >= len(was) and not any(one["required"] for one in now[len(was) :])
        elif key in ("exports", "bases", "choices", "flags", "negations", "assigns", "extras"):
            holds = set(was) <= set(now or ())
        elif key == "config":
            holds = was.items() <= now.items()
        elif key == "required":
            holds = was or not now
        elif key in ("min", "max"):
            holds = now is None or (was is not None and (now <= was if key == "min" else now >= was))
        else:
            holds = now == was
        if not holds:
            yield f"{key} was {was}, and is {now}"


def breaks(old, new):
    """What a program written against the surface `old` could trip over in `new`. Additions are free."""
    found = [f"{name} is gone" for name in old if name not in new]
    found += [f"{name}: {cause}" for name in old if name in new for cause in entry_breaks(old[name], new[name])]
    for name, entry in new.items():
        command = name.rpartition(" ")[0]
        was_there = any(f"{command} {flag}" in old for flag in entry.get("flags", ()))
        if entry.get("required") and command in old and not was_there:
            found.append(f"{name} is new and required")
    return found
