"""The types of what goes in and comes out. They import nothing heavy."""
