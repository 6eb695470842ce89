"""What is done to each chunk of nodes, and what is checked before and after."""
