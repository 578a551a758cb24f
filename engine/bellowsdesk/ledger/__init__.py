"""The ledger: every issued quote, with its request, release, answer and PDF."""

from bellowsdesk.ledger.records import QuoteSummary, StoredQuote
from bellowsdesk.ledger.store import Ledger

__all__ = ["Ledger", "QuoteSummary", "StoredQuote"]
