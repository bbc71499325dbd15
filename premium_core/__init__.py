"""Premium's mathematics: arrays or pandas objects in, frozen results out.

The names in `__init__.pyi` and in `premium_core.datasets` are public. The other modules may change.
Each is imported when it is first used, since a user waits for the first formula.
"""

import lazy_loader

__version__ = "1.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
