"""What is being solved."""
