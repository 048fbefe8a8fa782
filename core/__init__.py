"""Plants, physics, solvers and studies. Knows no page and no database."""
