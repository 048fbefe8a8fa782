web: python -m tailrace serve --host 0.0.0.0 --port $PORT --no-browser
