"""The source papers' simulation studies, rerun through the public interface.

Run with ``python -m benchmarks.papers``. The results are in docs/studies.md.
"""
