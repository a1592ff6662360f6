"""What the services write to a shard's journal.

Entries are MessagePack arrays, so a released tag, and the order of its fields, never changes:
a new field goes last and has a default. Prices are in $0.0001 and times in microseconds, and 0
stands for an absent one. A `user` is an account's name, `<subscriber>.<user>`.
"""
