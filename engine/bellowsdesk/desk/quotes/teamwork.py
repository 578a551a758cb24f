"""Who owns an RFQ, and an approver's refusal."""

from bellowsdesk.desk.quotes.editing import Editing


class Teamwork(Editing):
    pass
