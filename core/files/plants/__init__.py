"""A plant as tables: the form in which it is edited, and goes to and from Excel and CSV."""
