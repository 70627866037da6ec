"""Scripts that write parts of the source, so that editors and type checkers can read them."""
