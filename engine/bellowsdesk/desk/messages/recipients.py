"""Who has a mail, who was refused for good, and who is still to be tried."""

from dataclasses import dataclass, field

from bellowsdesk.model.message import StoredMessage
from bellowsdesk.model.request import Json


@dataclass
class Recipients:
    """`refused` and `put_off` have the mail server's reason for each address."""

    everyone: list[str]
    delivered: list[str]
    refused: dict[str, str]
    put_off: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, item: StoredMessage) -> "Recipients":
        details = item.details
        everyone = [item.address, *details.get("copies", ())]
        return cls(everyone, list(details.get("delivered", ())), dict(details.get("refused", {})))

    @property
    def waiting(self) -> list[str]:
        return [each for each in self.everyone if each not in (*self.delivered, *self.refused)]

    def refuse(self, address: str, reason: str, for_good: bool) -> None:
        (self.refused if for_good else self.put_off)[address] = reason

    def details(self) -> Json:
        return {"delivered": self.delivered, "refused": self.refused}

    def account(self) -> str:
        reasons = self.refused | self.put_off
        said = [f"Not sent to {address}: {why}." for address, why in reasons.items()]
        if self.delivered:
            said.append(f"Sent to {', '.join(self.delivered)}.")
        return " ".join(said)
