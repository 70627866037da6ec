"""Diversity in tables whose counts below some floor were removed, as denoising does.

The method is our own: see "Removed rare counts" in ``docs/formulas.md``. Its constants were chosen
with ``benchmarks/min_count.py``.
"""
