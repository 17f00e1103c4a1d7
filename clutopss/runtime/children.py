"""Starting a process that Ctrl-C does not reach, since that is its parent's business."""

import subprocess
import sys
from typing import Any

DEAF_TO_CTRL_C: dict[str, Any]
if sys.platform == "win32":
    DEAF_TO_CTRL_C = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    DEAF_TO_CTRL_C = {"start_new_session": True}
