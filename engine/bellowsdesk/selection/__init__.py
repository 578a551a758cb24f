"""Candidates, checks, ranking and explanations."""
