"""Island-driven search: sentences grown outwards from the words that match best."""
