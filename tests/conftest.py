import matplotlib
import pandas as pd
from hypothesis import HealthCheck, settings

matplotlib.use("agg")

# The examples in the docs must not wrap with the terminal's width.
pd.set_option("display.width", 120)
pd.set_option("display.max_columns", 20)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
