"""A test bed: synthetic turbines, driven row by row by two years of a real mast's weather.

`weather` reads the mast, `turbines` makes ten minutes of loads for each row, and `counted` counts them all
once. The truth is the counted damage of every row; a campaign is a window of them.
"""
