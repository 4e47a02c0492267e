"""How a text is encoded."""
