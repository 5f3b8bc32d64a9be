"""What the node offers an operator, and what it keeps from clients that are not trusted."""
