"""Rebuilds the models in assets/. Not installed."""

import os

# Room for the kernels of every song length; read when torch loads.
os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "16384")
os.environ.setdefault("LRU_CACHE_CAPACITY", "16384")
