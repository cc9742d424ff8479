"""Turn a model into its plan: where the slab, its steel, its supports and its loads lie."""
