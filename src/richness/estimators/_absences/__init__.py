"""The chance that a species which one survey of a pair missed is truly absent there.

The method is our own. `encounters` turns counts into independent encounters. `models` defines how
a species' encounters on one side may predict those on the other. `posterior` weighs those models
by the species of a pair, and gives the chances.
"""
