"""Rules about the source that the import contracts in pyproject.toml cannot state."""

import ast
import re
import sys
import tomllib
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import grimp
import pytest

from tests.support import ROOT

PACKAGES = ("emulator", "sigma1")
DISTRIBUTIONS = {
    "PIL": "pillow",
    "markdown_it": "markdown-it-py",
    "pysat": "python-sat",
    "shapefile": "pyshp",
}


def syntax_trees(*packages):
    for package in packages:
        for path in sorted((ROOT / package).rglob("*.py")):
            yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text("utf-8"))


@pytest.fixture(scope="module")
def imports():
    """Every import, including those inside functions and those only for types."""
    return grimp.build_graph(*PACKAGES, include_external_packages=True, cache_dir=None)


def test_no_files_import_each_other_in_a_circle(imports):
    graph = {name: imports.find_modules_directly_imported_by(name) for name in imports.modules}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_the_declared_dependencies_are_the_imported_ones(imports):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    imported = {name.partition(".")[0] for name in imports.modules}
    imported -= {*PACKAGES, *sys.stdlib_module_names}
    assert {DISTRIBUTIONS.get(name, name) for name in imported} == declared


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for path, tree in syntax_trees(*PACKAGES):
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                files[node.name].append(path)
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}


def test_sigma1_only_looks_at_the_disks_catalogue():
    """Words are read and written by a `Job`'s own methods, never by the disk or its image."""
    allowed = {"entries", "free_blocks", "label", "volume"}
    used = [
        f"{path}:{node.lineno}: {ast.unparse(node)}"
        for path, tree in syntax_trees("sigma1")
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and getattr(node.value, "attr", None) == "disk"
        and node.attr not in allowed
    ]
    assert used == []
