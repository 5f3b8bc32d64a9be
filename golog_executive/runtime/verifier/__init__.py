"""Explores every moment at which anything could happen to the real executive.

`claims` says what is to be proved. `choices` lists the `moves` that the world has in a situation,
`successors` makes them on the executive, and `properties` judges what they lead to. `keys` makes
numbers of situations, `graph` remembers which follow which, and `exploration` searches them.
"""
