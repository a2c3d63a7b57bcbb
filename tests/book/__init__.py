"""Tests of the book: its helpers, its sources, its build, and its pages in a browser."""
