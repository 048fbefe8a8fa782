"""What-if sweeps: one scenario solved over a range of one or two inputs, or with each unit out in turn."""
