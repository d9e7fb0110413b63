"""Recognises published formats by their content, and notes the conventions of each."""
