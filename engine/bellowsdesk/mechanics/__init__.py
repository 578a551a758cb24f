"""Geometry and formulas. No I/O, and any consistent unit of length."""
