"""One module for each thing that a user asks for: a function from objects to a frozen result.

Nothing here writes a file or prints. `campaign.py` calls them all in turn.
"""
