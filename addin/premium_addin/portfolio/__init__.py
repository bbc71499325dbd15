"""A table and its mapping to records: filtered, checked, joined and pooled for a model.

Nothing here reads a heading. `building` has the steps in their order.
"""
