"""What `reproduce` prints: the models beside their papers, and beside real events."""
