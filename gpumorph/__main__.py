"""`python -m gpumorph`."""

import sys

from gpumorph.cli import main

if __name__ == "__main__":
    sys.exit(main())
