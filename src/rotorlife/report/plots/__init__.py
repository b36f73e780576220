"""Figures, one module for each subject. Each function takes tables or results and returns a Figure."""
