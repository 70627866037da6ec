"""Decide how a table is read, from its headings and its values. No other package does so."""
