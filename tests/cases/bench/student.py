"""Stands in for a student's solver. The optima are a 10, b 20 and c 30."""

import sys
import time
from pathlib import Path

habit, file, output, seconds = sys.argv[1:]
name = Path(file).stem
route = "1" if name == "c" else "1 2"
if (habit, name) == ("late", "c"):
    time.sleep(float(seconds) + 0.5)
if (habit, name) == ("cheat", "c"):
    route = "1 2"  # breaks tmax
if habit == "lazy" and name != "a":
    route = ""
Path(output).write_text(f"Route #1: {route}\n")
