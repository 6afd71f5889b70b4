"""The job manager in use."""

from .local_manager import LocalManager

manager = LocalManager()
