"""Tables and rules, from editable files into a published DuckDB release."""
