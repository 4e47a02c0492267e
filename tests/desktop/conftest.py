import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def in_qgis(tmp_path):
    """Runs a script beside this file in headless QGIS with a fresh profile, and gives the JSON that it prints."""

    def run(script, *arguments):
        python = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
        passed_on = r"QUADSKY_(DSN|HOME)|PIP_.*|SSL_CERT_.*|(?i:(https?|no)_proxy)|TZ"
        variables = {name: value for name, value in os.environ.items() if re.fullmatch(passed_on, name)}
        variables |= {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}
        variables["COMMAND_FOLDER"] = str(Path(sys.executable).parent)
        command = [python, Path(__file__).with_name(script), *arguments]
        done = subprocess.run(command, env=variables, capture_output=True, text=True, cwd=tmp_path, timeout=900)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return run
