"""The use cases, and the one place where the parts are wired together."""

from bellowsdesk.desk.desk import Desk
from bellowsdesk.model.quote import Quote

__all__ = ["Desk", "Quote"]
