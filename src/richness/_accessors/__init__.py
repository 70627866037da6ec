"""The accessors: typed methods that hand a table and their options to an analysis."""
