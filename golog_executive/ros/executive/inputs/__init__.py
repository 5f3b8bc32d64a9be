"""How messages and requests reach the executive, without one source starving another."""
