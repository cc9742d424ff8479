"""From a model to its plan: where the slab, its steel, its supports and its loads lie."""
