"""Reading and writing people's CSV, Excel and JSON."""
