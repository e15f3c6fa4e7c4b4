"""Every command can be found from --help, and has a summary that is not cut off."""

import importlib
import pkgutil

import pytest

GROUPS = {"odra": ["", "disk", "tape"], "sigma1": ["", "forms", "contours"]}


def listed(outcome):
    return dict(
        line.split(None, 1) for line in outcome.ok().out.split("Commands:\n")[1].splitlines()
    )


@pytest.mark.parametrize(("program", "group"), [(p, g) for p in GROUPS for g in GROUPS[p]])
def test_every_listed_command_has_a_whole_summary_and_its_own_help(request, program, group):
    run = request.getfixturevalue(program)
    for name, summary in listed(run(*group.split(), "--help")).items():
        assert not summary.endswith("...")
        assert "Usage:" in run(*group.split(), name, "--help").ok().out


@pytest.mark.parametrize("package", ["emulator.cli", "emulator.cli.disk", "sigma1.cli"])
def test_no_module_of_commands_is_left_out(package):
    root = importlib.import_module(package)
    names = {found.name for found in pkgutil.iter_modules(root.__path__)} - {"__main__"}
    modules = {name: importlib.import_module(f"{package}.{name}") for name in names}
    assert {name for name in names if hasattr(modules[name], "commands")} == set(root._MODULES)
