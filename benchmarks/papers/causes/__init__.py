"""Experiments on why some published figures differ from ours.

Run with ``python -m benchmarks.papers.causes``. Each changes one thing towards what a paper
seems to have done, and sets the result beside ours and the published figure.
"""
