"""One thin file a page, each with a `show` function."""
