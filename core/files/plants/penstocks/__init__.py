"""A plant's table of penstocks: the forms that it takes in people's files, its checks, and its upkeep."""
