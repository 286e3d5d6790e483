"""The command ``chadamard``: run in this process, or as ``COMMAND`` in another."""

import json
import sys

from click.testing import CliRunner

from sage_chadamard.cli import main

COMMAND = [sys.executable, "-m", "sage_chadamard"]


def run(*arguments, input=None, crashes=False):
    """Run the command in this process, letting any unforeseen exception fail the test."""
    result = CliRunner().invoke(main, list(map(str, arguments)), input=input, catch_exceptions=False)
    assert ("internal error" in result.stderr) == crashes, result.stderr
    return result


def run_json(*arguments, status=0, input=None):
    result = run(*arguments, "--json", input=input)
    assert result.exit_code == status, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]
