"""Money: the price book, and the prices and totals it gives one customer on one day."""

from bellowsdesk.pricing.book import PriceBook
from bellowsdesk.pricing.breaks import break_faults
from bellowsdesk.pricing.deal import Deal

__all__ = ["Deal", "PriceBook", "break_faults"]
