"""The examples of the manual run."""

import re
import shutil
import subprocess
import sys
from pathlib import Path


def test_every_example_runs_without_a_warning(root):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)
    assert len(blocks) >= 5
    shutil.copytree(root / "examples/suite/models", "models")
    for block in blocks:
        Path("example.py").write_text(block)
        runs = [["example.py"]]
        if "def test_" in block:
            runs = [["-m", "pytest", "example.py", *flags] for flags in (["--rastrum-update"], [])]
        for words in runs:
            done = subprocess.run([sys.executable, *words], capture_output=True, check=False)
            assert (done.returncode, done.stderr) == (0, b""), block
