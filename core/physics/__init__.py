"""The plant's equations, compiled, and the audit that every answer passes."""
