"""Result tables and intermediates on disk."""
