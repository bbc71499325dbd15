"""A table and its mapping, as one portfolio of exposures and claims that every model starts from.

Nothing here reads a heading. `load` makes the portfolio, `steps` lists what is then done to it, and
each of the `views` hands it to a model.
"""
