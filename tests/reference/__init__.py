"""High-precision values, computed from the definitions with mpmath and 320-bit integers."""

import json
from pathlib import Path

VALUES = json.loads(Path(__file__).with_name("values.json").read_text(encoding="utf-8"))
