"""The publications' own methods, a module each, named as the method is."""
