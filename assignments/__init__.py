"""The graded assignments: their masters, and the code that releases and marks them."""
