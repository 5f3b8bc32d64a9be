"""`handover automatic`: works out how to make room for an urgent task, and how to get back.

Start reading at `arranger.py`. Only `bookmark.py` and `detour.py` are loaded
by a domain without the declaration.
"""
