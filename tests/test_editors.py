"""An editor can follow our imports in a fresh clone, with nothing installed."""

import ast

import jedi
import pytest

from tests.conftest import REPO

LIBRARY = [
    "market",
    "display",
    "mechanisms",
    "scenarios",
    "agents",
    "model",
    "experiments",
    "server",
]


def unresolved(path, project):
    script = jedi.Script(path=path, project=project)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.level or "spectrum_market" in node.module):
            name = node.names[0]
            found = script.goto(name.lineno, name.col_offset, follow_imports=True)
            if not any(
                one.module_path and REPO in one.module_path.resolve().parents for one in found
            ):
                yield f"{path.relative_to(REPO)}: {name.name}"


def test_the_library_needs_no_configuration():
    project = jedi.Project(REPO, sys_path=[])
    paths = [path for folder in LIBRARY for path in (REPO / folder).rglob("*.py")]
    assert len(paths) > 100
    assert [name for path in paths for name in unresolved(path, project)] == []


@pytest.mark.skipif(not (REPO / ".editor/spectrum_market/cli").is_dir(), reason="no symbolic links")
def test_the_commands_and_tests_resolve_through_the_links(monkeypatch):
    monkeypatch.chdir(REPO)
    project = jedi.get_default_project(REPO)
    paths = [*(REPO / "api/cli").glob("*.py"), REPO / "api/__init__.py", REPO / "tests/markets.py"]
    assert [name for path in paths for name in unresolved(path, project)] == []
