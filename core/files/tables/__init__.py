"""One reader for CSV, TSV, Excel and USGS RDB: from bytes to headed columns, with each cell's place kept."""
