"""``python -m richness``."""

import sys

from richness._front.command import main

if __name__ == "__main__":
    sys.exit(main())
