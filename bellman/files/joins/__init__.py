"""What comes from outside the table of times: orders, changeovers, and the line's options."""
