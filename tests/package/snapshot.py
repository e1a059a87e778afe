"""Stands in for the project's public repository."""
import os
import shutil
import subprocess
from pathlib import Path

SOURCE = Path(os.environ["PCAPMEND_SOURCE_DIR"])


def snapshot(folder):
    """Makes a repository of the files as they are now, committed or not, and gives its URL."""
    shutil.copytree(SOURCE, folder, ignore=lambda parent, names: [
        name for name in names
        if name == "node_modules" or (Path(parent) == SOURCE and name.startswith((".", "build")))])
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for words in ["init", "--initial-branch=main"], ["add", "--all"], ["commit", "--message=Snapshot"]:
        subprocess.run([*git, *words], check=True, stdout=subprocess.DEVNULL)
    return folder.as_uri()
