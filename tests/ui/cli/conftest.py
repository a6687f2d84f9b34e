import json

import pytest
from typer.testing import CliRunner

from ui.cli.commands import cli


@pytest.fixture
def nonsine(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        result = CliRunner().invoke(cli, [str(each) for each in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def analyze(nonsine):
    """The records, and what was told beside them."""

    def run(*arguments):
        result = nonsine("analyze", *arguments, "--format", "jsonl")
        return [json.loads(line) for line in result.stdout.splitlines()], result.stderr

    return run
