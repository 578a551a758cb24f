"""An order: made from a won quote, confirmed to the customer, and handed on to other systems."""
