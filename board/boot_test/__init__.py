"""Boots a built card on an emulated Pi 3, and uses it as a parent would. See `__main__`."""
