"""`python -m paredown`, the same as the `paredown` command."""

import sys

from .cli.main import main

sys.exit(main())
