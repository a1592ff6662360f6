"""Order entry, which FIX and STAMP share: requests and reports in, answers out. No I/O."""
