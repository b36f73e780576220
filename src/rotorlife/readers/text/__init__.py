"""Tables in text: encodings, lines, headers, numbers, dates and times."""
