"""Lays the Python module out as its wheel does, without building one."""
import shutil

from .command import PCAPMEND, SOURCE


def install_module(folder, program=PCAPMEND):
    """`folder` can then go on the Python path."""
    shutil.copytree(SOURCE / "python/pcapmend", folder / "pcapmend")
    (folder / "pcapmend/bin").mkdir()
    (folder / "pcapmend/bin/pcapmend").symlink_to(program)
