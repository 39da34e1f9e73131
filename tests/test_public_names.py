"""Every public name and signature of the releases so far is still there."""

import importlib
import inspect
import json
from pathlib import Path

import pytest
import typer

from bellman.command.app import app

RELEASED = json.loads((Path(__file__).parent / "released_interface.json").read_text())


def parameters(thing):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(thing).parameters.values()
    ]


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_released_name_keeps_its_signature(name):
    home, _, path = name.partition(":")
    thing = module = importlib.import_module(home)
    assert path.split(".")[0] in module.__all__
    for attribute in path.split("."):
        thing = getattr(thing, attribute)
    if (released := RELEASED["python"][name]) is None:
        return
    now = parameters(thing)
    positional = [p for p in released if p[1] != "KEYWORD_ONLY" and not p[1].startswith("VAR")]
    assert [p[:2] for p in now[: len(positional)]] == [p[:2] for p in positional]
    defaults = {name: default for name, _, default in now}
    for parameter, _, default in released:
        assert parameter in defaults and default in (None, defaults[parameter])
    added = [p for p in now if p[0] not in {old[0] for old in released}]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_released_command_keeps_its_options(command):
    now = typer.main.get_command(app).commands[command]
    assert set(RELEASED["commands"][command]) <= {flag for p in now.params for flag in p.opts}
