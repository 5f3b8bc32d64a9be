"""Carries beliefs, promises and tasks over to an edited domain."""

from golog_executive.runtime.editing.consequences import Consequences
from golog_executive.runtime.editing.edit import Edit, unfit_actions

__all__ = ["Consequences", "Edit", "unfit_actions"]
