"""The real clients, which make test-system installs."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
TOOLS = ROOT / ".system"
DEPLOY = ROOT / "deploy"
