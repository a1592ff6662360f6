"""FIX and STAMP order entry (§2.23, §2.29), as a client of the venue's public subjects."""
