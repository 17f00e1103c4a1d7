"""Gets the public sets of sources.csv with git, each at its commit: `fetch.py [SET ...]`.

They go to $CLUTOP_DATA, or else to data/. $CLUTOP_MIRROR stands in for https://github.com.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).absolute().parent.parent
DATA = Path(os.environ.get("CLUTOP_DATA", ROOT / "data")).absolute()
MIRROR = os.environ.get("CLUTOP_MIRROR", "https://github.com")


def fetch(source: dict[str, str], data: Path, mirror: str) -> int:
    """Returns the number of files. The folder appears whole, or not at all."""
    data.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=data, prefix=".fetching-") as work:
        clone, files = Path(work, "clone"), Path(work, "files")

        def git(*arguments: str) -> None:
            subprocess.run(
                ["git", "-C", clone, "-c", "core.autocrlf=false", *arguments], check=True
            )

        clone.mkdir()
        git("init", "-q")
        git("remote", "add", "origin", f"{mirror}/{source['repository']}")
        git("sparse-checkout", "set", "--no-cone", f"/{source['paths']}")
        git("fetch", "-q", "--depth=1", "--filter=blob:none", "origin", source["commit"])
        git("checkout", "-q", "--detach", source["commit"])
        if not (found := sorted(clone.glob(source["paths"]))):
            raise FileNotFoundError(f"that commit has no {source['paths']}")
        files.mkdir()
        for file in found:
            shutil.copyfile(file, files / file.name)
        files.rename(data / source["folder"])
    return len(found)


def main(wanted: list[str], table: Path, data: Path, mirror: str) -> int:
    with table.open(encoding="utf-8") as file:
        sources = {row["folder"]: row for row in csv.DictReader(file)}
    if set(wanted) - set(sources):
        print(f"error: the sets are {', '.join(sources)}", file=sys.stderr)
        return 2
    failed = 0
    for name in wanted or sources:
        if (data / name).exists():
            print(f"{name}: already in {data / name}")
            continue
        try:
            print(
                f"{name}: {fetch(sources[name], data, mirror)} files in {data / name}", flush=True
            )
        except (OSError, subprocess.CalledProcessError) as error:
            cause = error if isinstance(error, OSError) else "git failed"
            print(
                f"error: cannot get {name} from {sources[name]['repository']}: {cause}",
                file=sys.stderr,
            )
            failed = 1
    return failed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], ROOT / "benchmarks" / "sources.csv", DATA, MIRROR))
