"""Running compilers and the programs that they make."""

import os
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]
CC = shlex.split(os.environ.get("CC", "cc"))


def run(*command, cwd=None, **environment):
    """What the command prints. It must succeed."""
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, cwd=cwd, env=environment)
    assert done.returncode == 0, f"{shlex.join(map(str, command))} gave {done.returncode}\n{done.stdout}{done.stderr}"
    return done.stdout
