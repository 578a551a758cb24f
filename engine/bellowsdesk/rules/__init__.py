"""Rule files into typed expression trees, and the trees into SQL."""
