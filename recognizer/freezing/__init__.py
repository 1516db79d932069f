"""Hooks for PyInstaller, which finds this folder through the entry point `pyinstaller40`."""

from pathlib import Path


def hook_folders() -> list[str]:
    """The folders in which PyInstaller should look for hooks."""
    return [str(Path(__file__).parent)]
