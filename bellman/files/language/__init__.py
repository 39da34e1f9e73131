"""What one cell says: a number, a unit, a column's title."""
