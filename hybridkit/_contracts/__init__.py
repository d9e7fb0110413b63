"""The base classes that plugins extend, and the values that the core hands to them."""
