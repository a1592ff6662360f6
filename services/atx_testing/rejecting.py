"""A throwaway venue's `atx serve validator`, which also rejects the matches that a test asks it to.

A real rejection needs the quote to move between a match and its verdict, and no client can time
that. Only the verdict is rigged: all that follows from it is the venue's own work.
"""

import sys
from pathlib import Path
from unittest.mock import patch

from atx.journal.matches import Match
from atx.rules.trading import Listing
from atx_cli.app import main
from atx_testing.rejections import RiggedRejections
from atx_validator import Validator

if __name__ == "__main__":
    rejections = RiggedRejections(Path(sys.argv[sys.argv.index("--data") + 1]))
    own_objection = Validator._objection

    def objection(validator: Validator, match: Match, listing: Listing) -> str | None:
        return rejections.take(match.symbol, match.at) or own_objection(validator, match, listing)

    with patch.object(Validator, "_objection", objection):
        main()
