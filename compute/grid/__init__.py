"""The DC network that the transmission jobs share.

Arrays have a row for each bus, circuit or agent, in the order of their names, and a column for
each case: a snapshot, an hour or a scenario.
"""
