from types import SimpleNamespace

import pytest

from hddc_solver.cli import main


@pytest.fixture
def hddc(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder. Gives .status, .out and .err."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
