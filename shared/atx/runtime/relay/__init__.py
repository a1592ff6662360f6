"""The short way for a fill, on which it waits for two synced appends and not for four.

1. Intake stores the request.
2. The matcher relays its results to the validator over core NATS. The validator stores them and its
   verdict in one message.
3. The matcher relays those results to dissemination, with the fills, which only restate them.

The matcher stores all its results itself a moment later, so a relay that is lost costs only time.
"""
