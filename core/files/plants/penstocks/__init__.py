"""A plant's table of penstocks: its lists of units, its checks, and the forms that it takes in people's files."""
