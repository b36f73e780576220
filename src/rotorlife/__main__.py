"""`python -m rotorlife` is the `rotorlife` command."""

import sys

from rotorlife.cli import main

sys.exit(main())
