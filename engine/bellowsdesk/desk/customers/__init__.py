"""Customers: their contacts, and the terms that they get on every quote."""

from bellowsdesk.desk.customers.directory import Customers

__all__ = ["Customers"]
