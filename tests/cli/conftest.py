import json
import shlex

import pytest

from qmclib.cli import main


@pytest.fixture
def qmclib(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder. It gives what was printed, or the error line."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        found = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert found == status, err
        if status:
            assert err.startswith("qmclib: error: ") and err.count("\n") == 1
            return err
        assert err == ""
        return json.loads(out) if "--json" in line else out

    return run
