"""Who is acting, and what their roles let them do."""

import getpass
from dataclasses import dataclass

from bellowsdesk.errors import NotAllowedError

ROLES = ("sales", "engineer", "maintainer", "admin")
# For a token alone: it may post to the webhook, and do nothing else.
WEBHOOK = "webhook"


@dataclass(frozen=True)
class Actor:
    """`door` is how they came in: desk, api, command, form or mail."""

    name: str
    roles: frozenset[str]
    door: str = "desk"

    def can(self, *roles: str) -> bool:
        """Whether they have any of `roles`. An admin has them all."""
        return not self.roles.isdisjoint((*roles, "admin"))

    def need(self, *roles: str) -> None:
        if not self.can(*roles):
            raise NotAllowedError(
                f"this needs the {' or '.join(roles)} role; "
                "ask someone who has it, or ask an admin to give it to you"
            )


def operator(name: str = "") -> Actor:
    """Whoever can open the home's files can do anything with them, so no role is withheld."""
    try:
        name = name or getpass.getuser()
    except (KeyError, OSError, ImportError):
        name = "unknown"
    return Actor(name, frozenset(ROLES), "command")
