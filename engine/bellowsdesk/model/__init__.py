"""Request, candidate, check and quote types. No I/O."""
